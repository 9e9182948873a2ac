<bill currency="EUR">
  <part>10.10</part>
  <part>20.20</part>
  <tax>0.00</tax>
  <total>30.30</total>
</bill>
