"""Runs each stylesheet or query of a JSON array of [path, input] on Saxon-HE, and prints an array of the outputs.

A run that fails gives null. On standard error, a line stands before the messages of each run.
"""

import functools
import json
import sys

from saxonche import PySaxonApiError, PySaxonProcessor, PyXsltExecutable


@functools.lru_cache(maxsize=1)
def compiled(processor: PySaxonProcessor, path: str) -> PyXsltExecutable:
    executable = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=path)
    executable.set_property("!encoding", "UTF-8")
    return executable


def run(processor: PySaxonProcessor, path: str, source: str) -> str | None:
    print("\n=== next run", file=sys.stderr, flush=True)
    try:
        if path.endswith(".xq"):
            return processor.new_xquery_processor().run_query_to_string(query_file=path)
        return compiled(processor, path).transform_to_string(source_file=source)
    except PySaxonApiError as error:
        print(error, file=sys.stderr, flush=True)
        return None


def main() -> None:
    processor = PySaxonProcessor(license=False)
    json.dump([run(processor, path, source) for path, source in json.load(sys.stdin)], sys.stdout)


if __name__ == "__main__":
    main()
