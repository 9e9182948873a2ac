"""Prints two times of Saxon-HE in milliseconds, for a stylesheet and a folder of inputs.

The first is to compile it and run it on one input. The second is to run it on all, once it is warm.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from saxonche import PySaxonProcessor, PyXsltExecutable


def median(work: Callable[[], object]) -> float:
    samples: list[float] = []
    while len(samples) < 5 and sum(samples) < 20_000:
        start = time.perf_counter()
        work()
        samples.append((time.perf_counter() - start) * 1000)
    return statistics.median(samples)


def main() -> None:
    saxon = PySaxonProcessor(license=False)
    inputs = sorted(str(path) for path in Path(sys.argv[2]).iterdir())

    def compiled() -> PyXsltExecutable:
        return saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=sys.argv[1])

    cold = median(lambda: compiled().transform_to_string(source_file=inputs[0]))
    stylesheet = compiled()
    warm = median(lambda: [stylesheet.transform_to_string(source_file=path) for path in inputs])
    json.dump([cold, warm], sys.stdout)


if __name__ == "__main__":
    main()
