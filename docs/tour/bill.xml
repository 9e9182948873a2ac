<invoice>
  <line><quantity>3</quantity><price>12.50</price></line>
  <line><quantity>1</quantity><price>5.00</price></line>
  <net>42.50</net>
  <total>50.58</total>
  <discount>5.00</discount>
</invoice>
