"""Reads Delta tables with delta-rs, or with Spark if given a folder of jars, and prints their rows as JSON.

Standard input holds a list of {"path", "version"?, "filter"?: [column, operator, value, type]}.
"""

import datetime
import decimal
import glob
import json
import os
import sys


def plain(value):
    if isinstance(value, decimal.Decimal):
        return format(value, "f")
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(timespec="milliseconds") + "Z"
    return value.isoformat()


def with_delta_rs(requests):
    from deltalake import DeltaTable

    parse = {"date": datetime.date.fromisoformat, "timestamp": lambda text: datetime.datetime.fromisoformat(text[:-1] + "+00:00")}
    parse["decimal"] = decimal.Decimal
    for request in requests:
        filters = None
        if "filter" in request:
            column, operator, value, kind = request["filter"]
            filters = [(column, operator, parse.get(kind.split("(")[0], lambda same: same)(value))]
        yield DeltaTable(request["path"], version=request.get("version")).to_pyarrow_table(filters=filters).to_pylist()


def with_spark(requests, jars):
    from pyspark.sql import SparkSession

    spark = (
        SparkSession.builder.master("local[2]")
        .config("spark.jars", ",".join(glob.glob(f"{jars}/*.jar")))
        .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
        .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.databricks.delta.snapshotPartitions", "1")
        .config("spark.ui.enabled", "false")
        .getOrCreate()
    )
    for request in requests:
        reader = spark.read.format("delta")
        if "version" in request:
            reader = reader.option("versionAsOf", request["version"])
        table = reader.load(request["path"])
        if "filter" in request:
            column, operator, value, kind = request["filter"]
            table = spark.sql(f"select * from {{t}} where `{column}` {operator} cast(:v as {kind})", args={"v": value}, t=table)
        yield [row.asDict() for row in table.collect()]
    spark.stop()


requests = json.load(sys.stdin)
answers = with_spark(requests, sys.argv[1]) if len(sys.argv) > 1 else with_delta_rs(requests)
print(json.dumps(list(answers), default=plain), flush=True)
# Python can abort while it exits after pyarrow has read a table.
os._exit(0)
