"""Run examples with the installed `stoejkort`: in_wheel.py SITE STAND_INS EXAMPLES.json RESULTS.json

They share one process, as the imports would take longer than most of the commands.
"""

import contextlib
import glob
import io
import json
import os
import shlex
import shutil
import sys
import time
import traceback
from importlib.metadata import distributions
from pathlib import Path

SCHEDULER = "tcp://HOST:8786"


def run(main, command):
    output = io.StringIO()
    started = time.perf_counter()
    with contextlib.ExitStack() as stack:
        if SCHEDULER in command:
            from distributed import LocalCluster

            cluster = LocalCluster(
                n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
            )
            command = command.replace(SCHEDULER, stack.enter_context(cluster).scheduler_address)
        words = (("*" in word and sorted(glob.glob(word))) or [word] for word in shlex.split(command))  # noqa: PTH207
        sys.argv = ["stoejkort", *(word for some in words for word in some)]
        stack.enter_context(contextlib.redirect_stdout(output))
        stack.enter_context(contextlib.redirect_stderr(output))
        try:
            status = main()
        except SystemExit as stop:
            status = stop.code
        except Exception:
            status = traceback.format_exc()
    return {"status": status or 0, "output": output.getvalue(), "seconds": time.perf_counter() - started}


if __name__ == "__main__":
    site, stand_ins, examples, results = map(Path, sys.argv[1:])
    (installed,) = distributions(path=[str(site)])
    main = installed.entry_points["stoejkort"].load()
    assert Path(sys.modules["mapping"].__file__).is_relative_to(site)
    done = []
    for at, commands in enumerate(json.loads(examples.read_text("utf-8"))):
        os.chdir(shutil.copytree(stand_ins, stand_ins.with_name(f"example-{at}")))
        done.append([run(main, command) for command in commands])
    results.write_text(json.dumps(done), "utf-8")
