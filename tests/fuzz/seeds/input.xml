<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE r [<!ENTITY e "<a>1.5</a>"><!ENTITY n "2"><!ATTLIST a u CDATA "1" i ID #IMPLIED>]>
<r xmlns="urn:a" xmlns:x='http://www.w3.org/2001/XMLSchema-instance' n="&n;"><!-- c --><?p i?>
  <a i="k"> 10.10 </a>&e;<a><![CDATA[20.20]]></a><c x:nil="true"/><x:t xml:lang="de">3&#48;.3&n;</x:t>
</r>
