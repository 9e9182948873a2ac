- id: numpic
  name: numpic
  description: Check picture strings and numeric expressions in XSLT, XQuery and Schematron
  entry: numpic check --force-exclude
  language: rust
  files: (?i)\.(xslt?|sch|xq[lmy]?|xquery|xpath|xhtml|xforms|xbl|xpl|xproc|xspec|xsd|rng|odd)$
  require_serial: true
- id: numpic-system
  name: numpic
  description: The same, with the numpic that is on PATH
  entry: numpic check --force-exclude
  language: system
  files: (?i)\.(xslt?|sch|xq[lmy]?|xquery|xpath|xhtml|xforms|xbl|xpl|xproc|xspec|xsd|rng|odd)$
  require_serial: true
- id: numpic-wheel
  name: numpic
  description: The same, from the wheel, so without Rust
  entry: numpic check --force-exclude
  language: python
  files: (?i)\.(xslt?|sch|xq[lmy]?|xquery|xpath|xhtml|xforms|xbl|xpl|xproc|xspec|xsd|rng|odd)$
  require_serial: true
