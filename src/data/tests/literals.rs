use super::*;
use crate::data::is_known;

#[test]
fn spellings_of_one_value_are_equal_and_all_others_differ() {
    let groups: &[&[(&str, &str)]] = &[
        &[("01", "int"), ("1.0", "decimal"), ("2/2", "rational"), ("+1", "unsignedByte"), (" 1\n", "integer")],
        &[("-0", "integer"), ("0.", "decimal"), ("-.0", "decimal"), ("0", "nonPositiveInteger")],
        &[("-.5", "decimal"), ("-1/2", "rational")],
        &[("1", "float"), ("10e-1", "float"), ("1.00000001", "float")],
        &[("1", "double")],
        &[("0", "float"), ("1e-999999999", "float")],
        &[("-0", "float")],
        &[("INF", "double"), ("+INF", "double"), ("1e999999999", "double")],
        &[("NaN", "double"), (" NaN", "double")],
        &[("NaN", "float")],
        &[("1", "boolean"), ("true", "boolean")],
        &[("a", "string"), ("a@", "PlainLiteral"), ("a", "NCName"), ("a", "language"), ("a", "token")],
        &[("a@en", "PlainLiteral"), ("a@EN", "PlainLiteral")],
        &[("a", "anyURI")],
        &[("0fB7", "hexBinary"), ("0Fb7", "hexBinary")],
        &[("D7c=", "base64Binary"), ("D7 c=", "base64Binary")],
        &[("1999-12-31T24:00:00Z", "dateTime"), ("2000-01-01T00:00:00.0-00:00", "dateTimeStamp")],
        &[("2000-01-01T01:00:00+01:00", "dateTime")],
        &[("2000-01-01T00:00:00", "dateTime")],
        &[("2000-02-29T24:00:00", "dateTime"), ("2000-03-01T00:00:00", "dateTime")],
        &[("1900-02-28T24:00:00", "dateTime"), ("1900-03-01T00:00:00", "dateTime")],
        &[("-0001-12-31T24:00:00", "dateTime"), ("0000-01-01T00:00:00", "dateTime")],
        &[("<a y='1' x=\"&#60;\"/>&gt;", "XMLLiteral"), ("<a x='&lt;'\n y='1'></a ><![CDATA[>]]>", "XMLLiteral")],
        &[("a", "XMLLiteral")],
    ];
    let values = groups.iter().enumerate().flat_map(|(group, all)| all.iter().map(move |it| (group, it)));
    for ((group, left), (other, right)) in itertools::iproduct!(values.clone(), values) {
        assert_eq!(typed(left.0, left.1) == typed(right.0, right.1), group == other, "{left:?} and {right:?}");
    }
    let tagged = Literal { text: "a", datatype: &iri("langString"), language: Some("en") };
    assert_eq!(value(tagged), Ok(Some(typed("a@en", "PlainLiteral"))));
}

#[test]
fn an_ill_formed_literal_is_refused_with_its_datatype_named() {
    let huge = "9".repeat(5000);
    let cases: &[(&str, &[&str])] = &[
        ("integer", &["", "+", "1.0", "1_0", "1e3", "--1", "١", &huge]),
        ("byte", &["128", "-129"]),
        ("positiveInteger", &["0"]),
        ("decimal", &[".", "1e999999999", "1.-1", ".+1", "1.2.3"]),
        ("rational", &["1", "1/0", "1/-2", "1/+2"]),
        ("real", &["1"]),
        ("double", &["inf", "Infinity", "nan", "-NaN", "1e", "e1", "1f"]),
        ("boolean", &["True", "2"]),
        ("dateTime", &["2001-02-29T00:00:00", "2001-01-01", "2001-01-01T24:00:01", "2001-01-01T00:00:00+14:01"]),
        ("dateTime", &["01-01-01T00:00:00", "2001-01-01T00:00:60", "2001-01-01T00:00:00.", "2001-01-01T00:00:00Zé"]),
        ("dateTimeStamp", &["2001-01-01T00:00:00"]),
        ("string", &["\0"]),
        ("token", &[" a", "a  b"]),
        ("NCName", &["a:b", "1", ""]),
        ("PlainLiteral", &["a", "a@1"]),
        ("hexBinary", &["0", "0g", "é"]),
        ("base64Binary", &["D7c", "D7d="]),
        ("XMLLiteral", &["<a>", "</a>", "<a></b>", "&nbsp;", "<a x='1' x='2'/>"]),
    ];
    for &(datatype, texts) in cases {
        for text in texts {
            assert!(read(text, datatype).is_err_and(|why| why.contains(datatype)), "{text:?} as {datatype}");
        }
    }
}

#[test]
fn a_datatype_outside_the_map_is_opaque() {
    assert_eq!(read("2001-01-01", "date"), Ok(None));
    assert_eq!(read("x", "Literal"), Ok(None));
    assert!(!is_known(&iri("date")) && is_known(&iri("Literal")) && is_known(&iri("real")));
}
