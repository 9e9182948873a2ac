<book xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink" version="5.0" xml:lang="en">
  <info>
    <title>Counting Things</title>
    <subtitle>A book that has a little of everything</subtitle>
    <author><orgname>The numpic project</orgname></author>
    <copyright><year>2019</year><year>2020</year><year>2021</year><year>2024</year><holder>Nobody</holder></copyright>
    <legalnotice><para>There is nothing to protect here.</para></legalnotice>
    <revhistory>
      <revision><revnumber>1.1</revnumber><date>2024-02-29</date><revremark>More tables.</revremark></revision>
      <revision><revnumber>1.0</revnumber><date>2019-01-01</date></revision>
    </revhistory>
  </info>
  <preface><title>Before the start</title><para>See <xref linkend="tables"/> and <xref linkend="prices"/>.</para></preface>
  <part>
    <title>Lists and tables</title>
    <chapter xml:id="lists">
      <title>Lists</title>
      <para>One note<footnote xml:id="note"><para>The first.</para></footnote>, another<footnote><para>The second.</para></footnote>
        and the first again<footnoteref linkend="note"/>.<indexterm><primary>notes</primary></indexterm></para>
      <orderedlist><listitem><para>One</para></listitem><listitem xml:id="two"><para>Two</para>
        <orderedlist numeration="loweralpha" inheritnum="inherit"><listitem><para>Inner</para></listitem><listitem override="7"><para>Seventh</para></listitem></orderedlist>
      </listitem></orderedlist>
      <orderedlist continuation="continues"><listitem><para>Three, after <xref linkend="two"/></para></listitem></orderedlist>
      <orderedlist startingnumber="12" numeration="upperroman"><listitem><para>Twelve</para></listitem></orderedlist>
      <itemizedlist><listitem><para>Outer</para><itemizedlist><listitem><para>Inner</para></listitem></itemizedlist></listitem></itemizedlist>
      <variablelist termlength="12">
        <varlistentry><term>net</term><term>base</term><listitem><para>Before tax.</para></listitem></varlistentry>
        <varlistentry><term>gross</term><listitem><para>After tax.</para></listitem></varlistentry>
      </variablelist>
      <simplelist type="vert" columns="3"><member>a</member><member>b</member><member>c</member><member>d</member><member>e</member></simplelist>
      <simplelist type="horiz" columns="2"><member>a</member><member>b</member><member>c</member></simplelist>
      <segmentedlist><?dbhtml list-presentation="table"?><?dbfo list-presentation="table"?><segtitle>Coin</segtitle><segtitle>Worth</segtitle>
        <seglistitem><seg>dime</seg><seg>0.10</seg></seglistitem><seglistitem><seg>quarter</seg><seg>0.25</seg></seglistitem></segmentedlist>
      <procedure><title>Adding</title><step><para>Take one.</para><substeps><step><para>Look at it.</para></step></substeps></step><step><para>Take another.</para></step></procedure>
      <qandaset defaultlabel="number"><qandadiv><title>Sums</title>
        <qandaentry><question><para>Why?</para></question><answer><para>Because.</para></answer></qandaentry>
        <qandaentry><question><para>How?</para></question><answer><para>Slowly.</para></answer></qandaentry></qandadiv></qandaset>
      <section><title>Deep</title><section><title>Deeper</title><section><title>Deepest</title>
        <bridgehead>Aside</bridgehead><para><quote>Out <quote>in</quote></quote> <emphasis>a <emphasis>b</emphasis></emphasis>
        <link xlink:href="https://example.org/">A link</link>, <link linkend="lists">another</link> and <citation>Sums</citation>.</para>
      </section></section><note><para>Mind the cent.</para></note></section>
    </chapter>
    <chapter xml:id="tables">
      <title>Tables and pictures</title>
      <table xml:id="prices" frame="all">
        <title>Prices</title>
        <tgroup cols="4">
          <colspec colname="a" colwidth="2*"/><colspec colname="b" colwidth="1.5in"/><colspec colname="d" colnum="4" colwidth="1*+2cm" align="right"/>
          <spanspec spanname="all" namest="a" nameend="d"/>
          <thead><row><entry>Thing</entry><entry>Count</entry><entry>Price</entry><entry>Sum</entry></row></thead>
          <tfoot><row><entry spanname="all">All in euros<footnote><para>Or so.</para></footnote></entry></row></tfoot>
          <tbody>
            <row><entry morerows="2">Nails</entry><entry>3</entry><entry>0.10</entry><entry>0.30</entry></row>
            <row><entry namest="b" nameend="d">none</entry></row>
            <row><entry colname="d">7</entry></row>
            <row><entry>Screws</entry><entrytbl cols="2"><tbody><row><entry>1</entry><entry>2</entry></row></tbody></entrytbl></row>
          </tbody>
        </tgroup>
      </table>
      <informaltable><tr><th colspan="2">Plain</th></tr><tr><td>1</td><td>2</td></tr></informaltable>
      <figure><title>Sized</title><mediaobject><imageobject><imagedata fileref="a.png" width="4in" depth="6cm" contentwidth="3.5in" contentdepth="120pt"/></imageobject></mediaobject></figure>
      <informalfigure><mediaobject><imageobject><imagedata fileref="b.png" width="75%" scale="50"/></imageobject><textobject><phrase>Scaled</phrase></textobject></mediaobject></informalfigure>
      <example><title>Code</title><programlisting>total = 0 <co xml:id="start"/>
total += part <co xml:id="add"/></programlisting>
        <calloutlist><callout arearefs="start"><para>Start.</para></callout><callout arearefs="add"><para>Add.</para></callout></calloutlist></example>
      <equation><title>A sum</title><mathphrase>1 + 2 = 3</mathphrase></equation>
    </chapter>
  </part>
  <reference><title>Commands</title>
    <refentry><refmeta><refentrytitle>add</refentrytitle><manvolnum>1</manvolnum></refmeta>
      <refnamediv><refname>add</refname><refname>plus</refname><refpurpose>adds numbers</refpurpose></refnamediv>
      <refsynopsisdiv><cmdsynopsis><command>add</command><arg choice="opt">-r</arg><arg rep="repeat">number</arg></cmdsynopsis>
        <funcsynopsis><funcprototype><funcdef>int <function>add</function></funcdef><paramdef>int <parameter>a</parameter></paramdef><paramdef>int <parameter>b</parameter></paramdef></funcprototype></funcsynopsis></refsynopsisdiv>
      <refsection><title>Description</title><para>It adds.</para></refsection></refentry>
  </reference>
  <appendix><title>More</title><sect1><title>One</title><sect2><title>Two</title><para>Text.<indexterm><primary>text</primary><secondary>plain</secondary></indexterm></para></sect2></sect1></appendix>
  <glossary><glossentry><glossterm>cent</glossterm><glossdef><para>A hundredth.</para></glossdef></glossentry></glossary>
  <bibliography><biblioentry><abbrev>Sums</abbrev><title>On Sums</title></biblioentry></bibliography>
  <index/>
</book>
