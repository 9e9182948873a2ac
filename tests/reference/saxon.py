"""Runs each XQuery of a JSON array on Saxon-HE, and prints an array of the results, with "!CODE" for an error."""

import json
import re
import sys

from saxonche import PySaxonApiError, PySaxonProcessor


def run(processor: PySaxonProcessor, query: str) -> str:
    try:
        value = processor.new_xquery_processor().run_query_to_value(query_text=query)
    except PySaxonApiError as error:
        code = re.search(r"[A-Z]{4}\d{4}", str(error))
        return "!" + (code.group() if code else str(error))
    return str(value.head.string_value)


def main() -> None:
    processor = PySaxonProcessor(license=False)
    json.dump([run(processor, query) for query in json.load(sys.stdin)], sys.stdout)


if __name__ == "__main__":
    main()
