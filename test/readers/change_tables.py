"""Does to Delta tables what users do with delta-rs. Each line of standard input holds {"path", "steps": [name]}."""

import json
import os
import sys

import pyarrow
from deltalake import DeltaTable, Field, write_deltalake


def columns(table):
    return [field.name for field in table.schema().fields if field.name not in table.metadata().partition_columns]


def rows(table):
    return pyarrow.table(table.scan().read_all())


def clean_log(table):
    table.alter.set_table_properties({"delta.logRetentionDuration": "interval 0 seconds"})
    table.create_checkpoint()
    table.cleanup_metadata()


def rename(table):
    table.alter.set_table_name("renamed")
    table.alter.set_table_description("Described elsewhere")


def update(table):
    field = next(field for field in table.schema().fields if field.name in ("amount", "total", "shop"))
    table.update(updates={field.name: "'elsewhere'" if field.name == "shop" else "-7"})


def merge(table):
    key = columns(table)[0]
    source = rows(table).slice(0, 1)
    table.merge(source, f"s.{key} = t.{key}", source_alias="s", target_alias="t").when_matched_delete().execute()


STEPS = {
    "vacuum": lambda table: table.vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False, full=True),
    "checkpoint": lambda table: table.create_checkpoint(),
    "clean log": clean_log,
    "compact": lambda table: table.optimize.compact(),
    "z-order": lambda table: table.optimize.z_order(columns(table)[:1]),
    "rename": rename,
    "change feed": lambda table: table.alter.set_table_properties({"delta.enableChangeDataFeed": "true"}),
    "delete": lambda table: table.delete(),
    "update": update,
    "merge": merge,
    "append": lambda table: write_deltalake(table, rows(table), mode="append"),
    "overwrite": lambda table: write_deltalake(
        table, pyarrow.table({"year": pyarrow.array([1], "int32"), "other": ["x"]}), mode="overwrite", schema_mode="overwrite"
    ),
    "add column": lambda table: table.alter.add_columns(Field("note", "string")),
    "restore": lambda table: table.restore(1),
}

for line in sys.stdin:
    request = json.loads(line)
    for step in request["steps"]:
        STEPS[step](DeltaTable(request["path"]))
    print("done", flush=True)
# Python can abort while it exits after pyarrow has read a table.
os._exit(0)
