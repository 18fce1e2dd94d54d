"""A runtime executor for LocalStack that runs each Node function as a child process, and so needs no Docker."""

import json
import os
import select
import shutil
import subprocess
import tempfile
from pathlib import Path

from localstack.services.lambda_.invocation.lambda_models import InvocationResult
from localstack.services.lambda_.invocation.plugins import RuntimeExecutorPlugin
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor

RUNTIME = Path(__file__).with_name("runtime.ts")


class ProcessExecutor(RuntimeExecutor):
    """One execution environment: a Node process that stays warm, and takes one invocation at a time."""

    process = None

    @classmethod
    def prepare_version(cls, function_version):
        """The code is unzipped on first use, since several of a stack's functions never run here."""

    @classmethod
    def cleanup_version(cls, function_version):
        function_version.config.code.destroy_cached()

    def start(self, env_vars):
        code = self.function_version.config.code
        code.prepare_for_execution()
        self.folder = Path(tempfile.mkdtemp(prefix="function-"))
        self.log = (self.folder / "log").open("a+b", buffering=0)
        self.env = {
            # Some of the values are numbers.
            **{name: str(value) for name, value in env_vars.items()},
            "LAMBDA_TASK_ROOT": str(code.get_unzipped_code_location()),
            "PATH": os.environ["PATH"],
            "TMPDIR": str(self.folder),
        }

    def invoke(self, payload):
        if not self.process or self.process.poll() is not None:
            self._spawn()
        self.process.stdin.write(json.dumps(payload).encode() + b"\n")
        self.process.stdin.flush()
        reply = self._reply()
        logs = self.get_logs()
        self.log.truncate(0)
        return InvocationResult(
            request_id=payload["invoke-id"],
            payload=json.dumps(reply.get("error") or reply.get("result")).encode(),
            is_error="error" in reply,
            logs=f"START RequestId: {payload['invoke-id']}\n{logs}",
        )

    def _spawn(self):
        self._kill()
        # Replies have a pipe of their own, because standard output is the function's log.
        ours, theirs = os.pipe()
        self.replies = os.fdopen(ours, "rb")
        self.process = subprocess.Popen(
            ["node", RUNTIME, str(theirs)],
            cwd=self.env["LAMBDA_TASK_ROOT"],
            env=self.env,
            stdin=subprocess.PIPE,
            stdout=self.log,
            stderr=self.log,
            pass_fds=[theirs],
        )
        os.close(theirs)

    def _reply(self):
        """What the function answered, or else the error by which Lambda would say why it did not."""
        timeout = self.function_version.config.timeout
        if not select.select([self.replies], [], [], timeout)[0]:
            name, message = "Sandbox.Timedout", f"Task timed out after {timeout} seconds"
        elif line := self.replies.readline():
            return json.loads(line)
        else:
            name, message = "Runtime.ExitError", f"Runtime exited: {self.get_logs()[-2000:]}"
        self._kill()
        return {"error": {"errorType": name, "errorMessage": message}}

    def _kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def stop(self):
        self._kill()
        shutil.rmtree(self.folder, ignore_errors=True)

    def get_logs(self):
        self.log.seek(0)
        return self.log.read().decode(errors="replace")

    def get_address(self):
        return "127.0.0.1"

    def get_endpoint_from_executor(self):
        return "127.0.0.1"

    def get_runtime_endpoint(self):
        return ""


class ProcessExecutorPlugin(RuntimeExecutorPlugin):
    name = "process"

    def load(self, *args, **kwargs):
        return ProcessExecutor
