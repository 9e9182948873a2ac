<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:xs="http://www.w3.org/2001/XMLSchema" expand-text="yes">

  <xsl:decimal-format name="eu" decimal-separator="," grouping-separator="."/>

  <xsl:template match="invoice">
    <tax>{format-number(tax, '#.##0,00')}</tax>
    <issued>{format-date(xs:date(@date), '[D01].[m01].[Y]')}</issued>
    <xsl:if test="sum(line/@amount) != total">The lines do not add up.</xsl:if>
    <vat>{19 div 100}</vat>
    <total>{format-number(total, '#.##0,00 €', 'eu')}</total>
  </xsl:template>

</xsl:stylesheet>
