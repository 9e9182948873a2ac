"""Prints the median time, in milliseconds, that Saxon-HE takes to compile a stylesheet."""

import statistics
import sys
import time

from saxonche import PySaxonProcessor


def compile_once(processor: PySaxonProcessor, path: str) -> float:
    start = time.perf_counter()
    processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=path)
    return (time.perf_counter() - start) * 1000


if __name__ == "__main__":
    saxon = PySaxonProcessor(license=False)
    print(statistics.median(compile_once(saxon, sys.argv[1]) for _ in range(5)))
