use Facet::*;

use super::*;

fn pattern(pattern: &str) -> ValueSet {
    restricted("string", &[(Pattern, string(pattern))])
}

#[test]
fn numbers_are_counted() {
    assert_eq!(datatype("byte").intersection(&datatype("unsignedInt")).size(), Some(128));
    assert_eq!(datatype("unsignedLong").size(), Some(u64::MAX));
    assert_eq!(between("decimal", "0.5", "3").intersection(&datatype("integer")).values(9), [1, 2, 3].map(int));
    assert_eq!(between("decimal", "0.5", "0.6").size(), None);
    assert_eq!(between("rational", "1/3", "1/3").size(), Some(1));
    assert!(between("rational", "1/3", "1/3").intersection(&datatype("decimal")).is_empty());
    assert_eq!(minus(&datatype("real"), &datatype("rational")).size(), None);
    // 199 integers, and 198 multiples of a tenth of which 18 are integers, and 198 hundredths less 18 tenths.
    assert_eq!(restricted("decimal", &[(TotalDigits, int(2))]).size(), Some(199 + 180 + 180));
    let cents = restricted("decimal", &[(FractionDigits, int(2)), (MinExclusive, int(0)), (MaxInclusive, int(1))]);
    assert_eq!(cents.size(), Some(100));
}

#[test]
fn floats_are_discrete() {
    let tiny = typed("1.401298464324817e-45", "float");
    assert!(restricted("float", &[(MinExclusive, typed("0", "float")), (MaxExclusive, tiny)]).is_empty());
    assert_eq!(between("float", "0", "-0").size(), Some(2));
    assert_eq!(between("float", "1", "2").size(), Some((1 << 23) + 1));
    assert_eq!(datatype("float").size(), Some((1 << 32) - (1 << 24) + 3));
    assert_eq!(minus(&datatype("double"), &between("double", "-INF", "INF")).values(9), [typed("NaN", "double")]);
    assert!(between("double", "NaN", "NaN").is_empty());
}

#[test]
fn a_bound_is_read_in_the_datatype_that_it_restricts() {
    let tenth = |datatype| typed("0.1", datatype);
    for (datatype, bound) in [("double", "decimal"), ("double", "float"), ("float", "double"), ("decimal", "float")] {
        let set = restricted(datatype, &[(MinInclusive, tenth(bound)), (MaxInclusive, tenth(bound))]);
        assert_eq!(set.values(9), [tenth(datatype)]);
    }
}

#[test]
fn times_are_ordered_as_far_as_their_offsets_tell() {
    let noon = "2000-01-01T12:00:00";
    assert_eq!(between("dateTime", noon, noon).size(), Some(1));
    assert_eq!(between("dateTime", "2000-01-01T12:00:00Z", "2000-01-01T13:00:00+01:00").size(), Some(1681));
    let later = restricted("dateTime", &[(MinInclusive, typed(noon, "dateTime"))]);
    assert!(!later.contains(&typed("2000-01-02T02:00:00Z", "dateTime")));
    assert!(later.contains(&typed("2000-01-02T02:00:00.001Z", "dateTime")));
}

#[test]
fn words_are_counted() {
    assert_eq!(pattern("[a-c]{2}|[b-d]{2}").size(), Some(14));
    assert_eq!(pattern("(a|b)c?").values(9), ["a", "b", "ac", "bc"].map(string));
    assert_eq!(restricted("string", &[(Length, int(1))]).size(), Some(0x11_0000 - 0x800 - 3));
    assert_eq!(restricted("hexBinary", &[(MaxLength, int(2))]).size(), Some(1 + 256 + 65_536));
    assert_eq!(restricted("PlainLiteral", &[(Length, int(0))]).size(), None);
    assert!(minus(&datatype("NCName"), &datatype("token")).is_empty());
    assert!(minus(&pattern("(ab)*a"), &pattern("a(ba)*")).is_empty());
    assert!(pattern("(aa)*").intersection(&restricted("string", &[(Length, int(99_999))])).is_empty());
}

#[test]
fn a_large_length_costs_little() {
    let length = 2_000_000_000;
    let short = restricted("string", &[(MaxLength, int(length))]);
    assert_eq!(short.size(), Some(u64::MAX));
    assert_eq!(short.intersection(&pattern("a*b*")).size(), Some(((length + 1) * (length + 2) / 2) as u64));
    assert_eq!(minus(&datatype("string"), &short).size(), None);
}

#[test]
fn patterns_follow_xml_schema() {
    let cases = [
        ("^a$", "^a$", "a"),
        ("a", "a", "ab"),
        (".", "é", "\r"),
        ("[a-z-[aeiou]]", "b", "e"),
        ("[^a-c-[x-z-[y]]]", "y", "x"),
        ("[+-]", "-", ","),
        ("[a&&b~~]", "&", "c"),
        (r"\d\s\w", "٣ é", "1 _"),
        (r"\i\c*", "_a-1", "1a"),
        (r"\p{Lu}\P{L}", "É1", "Éa"),
        (r"\p{IsGreek}\p{IsLatin-1Supplement}", "αé", "αe"),
        ("(a{2,3}){2}|", "aaaaa", "aaa"),
        (r"[\d.]\.# ", "..# ", ".a# "),
    ];
    for (form, member, other) in cases {
        assert!(pattern(form).contains(&string(member)) && !pattern(form).contains(&string(other)), "{form}");
    }
    assert_eq!(pattern(r"\w{1,255}").size(), Some(u64::MAX));
}

#[test]
fn language_ranges_filter_tags() {
    let matches = |range: &str, tag: &str| {
        restricted("PlainLiteral", &[(LangRange, string(range))]).contains(&typed(&format!("a@{tag}"), "PlainLiteral"))
    };
    assert!(matches("EN", "en-gb") && matches("de-*-CH", "de-latn-ch-1996") && matches("*", "fr"));
    assert!(!matches("en", "eng") && !matches("de-CH", "de-x-ch") && !matches("*", ""));
}

#[test]
fn a_restriction_without_a_meaning_is_refused() {
    let refuses = |datatype, facet, value, why: &str| {
        let error = ValueSet::restricted(&iri(datatype), &[(facet, value)]).unwrap_err();
        assert!(error.contains(why), "{error}");
    };
    refuses("integer", Length, int(1), "xsd:integer has no facet xsd:length");
    refuses("string", LangRange, string("en"), "no facet");
    refuses("date", MinInclusive, int(1), "only the datatypes of OWL 2");
    refuses("integer", MinInclusive, string("1"), "expected a finite number");
    refuses("string", MinLength, int(-1), "expected an integer");
    refuses("PlainLiteral", LangRange, string("en_GB"), "expected a language range");
    for form in ["(", "[a", "[]", "[b-a]", r"\b", "(?i)a", "*", "a{2,1}", r"\p{Nope}", "\\", &"(".repeat(9999)] {
        refuses("string", Pattern, string(form), "ill-formed");
    }
    for form in ["[ab]*a[ab]{30}", "((a{999}){999}){999}", "a{4000000000}"] {
        refuses("string", Pattern, string(form), "too large");
    }
}
