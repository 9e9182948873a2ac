"""Starts Saxon-HE, and prints the result of a stylesheet for one input."""

import sys

from saxonche import PySaxonProcessor

compiler = PySaxonProcessor(license=False).new_xslt30_processor()
sys.stdout.write(compiler.compile_stylesheet(stylesheet_file=sys.argv[1]).transform_to_string(source_file=sys.argv[2]))
