<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:xs="http://www.w3.org/2001/XMLSchema" expand-text="yes">
  <xsl:decimal-format decimal-separator="," grouping-separator="."/>

  <xsl:template match="invoice">
    <xsl:for-each select="line">
      <item>{format-number(quantity * price, '#.##0,00 €')}</item>
    </xsl:for-each>
    <due>{format-number(total - discount, '#.##0,00 €')}</due>
    <vat>{format-number(round(net * 0.19 * 100) div 100, '#.##0,00 €')}</vat>
  </xsl:template>

</xsl:stylesheet>
