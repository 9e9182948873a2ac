<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <pattern>
    <rule context="bill">
      <assert id="TOTAL-1" test="total = sum(part)">The total is the sum of the parts.</assert>
      <assert id="TAX-1" test="tax[@currency = 'EUR'] &lt; total">The tax is less than the total.</assert>
    </rule>
  </pattern>
</schema>
