<!-- numpic: input bill.xml -->
<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">

  <xsl:template match="bill">
    <xsl:variable name="net" select="sum(part)"/>
    <net><xsl:value-of select="$net"/></net>
    <due><xsl:value-of select="format-number($net - number(rebate), '0.00')"/></due>
  </xsl:template>

</xsl:stylesheet>
