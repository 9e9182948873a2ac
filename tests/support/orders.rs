//! Small orders with their schemas, for `probe`.

use serde_json::Value;

use super::Project;

/// An element: its name, the rest of its declaration, and the value of each time that it occurs.
pub type Field<'a> = (&'a str, &'a str, &'a [&'a str]);

/// The first field is declared on line 2. `d:money` has two decimals, and `d:price` up to four.
pub fn xsd(fields: &[Field]) -> String {
    let declaration = |(name, rest, _): &Field| match rest.starts_with('<') {
        true => format!("<xs:element name='{name}'>{rest}</xs:element>\n"),
        false => format!("<xs:element name='{name}' {rest}/>\n"),
    };
    let decimal = |name: &str, digits: u8| {
        format!(
            "<xs:simpleType name='{name}'><xs:restriction base='xs:decimal'><xs:fractionDigits \
             value='{digits}'/></xs:restriction></xs:simpleType>"
        )
    };
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:d='urn:example:data' \
         targetNamespace='urn:example:data'><xs:element name='data'><xs:complexType><xs:sequence>\n\
         {}</xs:sequence></xs:complexType></xs:element><xs:element name='order'><xs:complexType>\
         <xs:sequence><xs:element ref='d:data'/></xs:sequence></xs:complexType></xs:element>{}{}\
         </xs:schema>",
        String::from_iter(fields.iter().map(declaration)),
        decimal("money", 2),
        decimal("price", 4),
    )
}

/// The content is at `/*/*`, and starts on line 2.
pub fn document(content: &str) -> String {
    format!("<d:order xmlns:d='urn:example:data'><d:data>\n{content}</d:data></d:order>\n")
}

pub fn input(fields: &[Field]) -> String {
    let elements = |(name, _, values): &Field| {
        String::from_iter(values.iter().map(|value| format!("<{name}>{value}</{name}>\n")))
    };
    document(&String::from_iter(fields.iter().map(elements)))
}

/// A project with one file of code, `order.xml` and `order.xsd`.
pub fn project(name: &str, code: &str, fields: &[Field]) -> Project {
    Project::new(&[(name, code), ("order.xml", &input(fields)), ("order.xsd", &xsd(fields))])
}

pub const FLAGS: [&str; 4] = ["--input", "order.xml", "--schema", "order.xsd"];

impl Project {
    /// The JSON of a probe that has done its job.
    pub fn probed(&self, arguments: &[&str]) -> Value {
        let ran = self.run(&[&["probe", "--format", "json"], arguments].concat());
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        ran.json()
    }

    pub fn probe(&self, arguments: &[&str]) -> Vec<Value> {
        self.probed(arguments)["diagnostics"].as_array().unwrap().clone()
    }
}
