//! Sets of strings and of octet sequences. Lengths are kept out of the automata, so a large one costs no states.

use std::sync::LazyLock;

use itertools::Itertools;

use super::automaton::Automaton;
use super::language::{Alphabet, Language};
use super::pattern;
use super::size::Size;
use super::steps::{Label, Steps};

/// The characters of XML 1.1.
pub const CHARACTERS: Alphabet = &[1..0xD800, 0xE000..0xFFFE, 0x1_0000..0x11_0000];
#[expect(clippy::single_range_in_vec_init, reason = "an alphabet is a list of ranges")]
pub const OCTETS: Alphabet = &[0..256];

/// The language tags in lower case, and the empty tag of a plain string.
static TAGS: LazyLock<Automaton<bool>> = LazyLock::new(|| pattern::fixed("([a-z]{1,8}(-[a-z0-9]{1,8})*)?"));

pub fn letters(text: &str) -> impl Iterator<Item = u32> + Clone {
    text.chars().map(u32::from)
}

pub fn spell(word: &[u32]) -> Box<str> {
    word.iter().copied().filter_map(char::from_u32).collect()
}

pub fn is_xml_text(text: &str) -> bool {
    !text.contains(['\0', '\u{FFFE}', '\u{FFFF}'])
}

pub fn is_language_tag(tag: &str) -> bool {
    *TAGS.run(letters(tag))
}

/// For each length, an automaton that labels the words of that length.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Words<L>(Steps<u64, Automaton<L>>);

impl<L: Label> Words<L> {
    pub fn constant(label: L) -> Self {
        Self::of(Automaton::constant(label))
    }

    pub fn of(automaton: Automaton<L>) -> Self {
        Self(Steps::constant(automaton))
    }

    pub fn at(&self, word: impl Iterator<Item = u32> + Clone) -> &L {
        self.0.after(|&length| length <= word.clone().count() as u64).run(word)
    }

    pub fn map<M: Label>(&self, f: &mut impl FnMut(&L) -> M) -> Words<M> {
        Words(self.0.map(|automaton| automaton.map(&mut *f)))
    }

    pub fn zip<M: Label>(&self, other: &Self, f: &mut impl FnMut(&L, &L) -> M) -> Words<M> {
        Words(self.0.zip(&other.0, |left, right| left.zip(right, &mut *f)))
    }
}

impl Words<bool> {
    pub fn of_lengths(shortest: u64, too_long: Option<u64>) -> Self {
        Self(Steps::between(Some(shortest), too_long).map(|&is_in| Automaton::constant(is_in)))
    }

    fn languages(&self, alphabet: Alphabet) -> impl Iterator<Item = (Language, u64, Option<u64>)> {
        let pieces = self.0.pieces().filter(|piece| piece.label.states().iter().any(|state| state.label));
        pieces.map(move |piece| {
            (Language::new(piece.label, alphabet), piece.from.copied().unwrap_or(0), piece.to.copied())
        })
    }

    pub fn size(&self, alphabet: Alphabet) -> Size {
        self.languages(alphabet).map(|(language, shortest, too_long)| language.size(shortest, too_long)).sum()
    }

    pub fn words(&self, alphabet: Alphabet) -> impl Iterator<Item = Vec<u32>> {
        self.languages(alphabet).flat_map(|(language, shortest, too_long)| language.words(shortest, too_long))
    }
}

/// An automaton reads the language tag, and its label then reads the text.
pub type Texts<L> = Automaton<Words<L>>;

impl Texts<bool> {
    pub fn product(tags: &Automaton<bool>, texts: &Words<bool>) -> Self {
        tags.map(|&is_in| if is_in { texts.clone() } else { Words::constant(false) })
    }

    /// Disjoint sets of tags, each with the texts that go with it.
    fn factors(&self) -> impl Iterator<Item = (Language, &Words<bool>, Size)> {
        let texts = self.states().iter().map(|state| &state.label).unique();
        texts.map(|texts| (texts, texts.size(CHARACTERS))).filter(|&(_, size)| size != Size::ZERO).map(
            |(texts, size)| {
                let tags = self.zip(&TAGS, |label, &is_tag| is_tag && label == texts);
                (Language::new(&tags, CHARACTERS), texts, size)
            },
        )
    }

    pub fn size(&self) -> Size {
        self.factors().map(|(tags, _, size)| tags.size(0, None) * size).sum()
    }

    /// Pairs of a text and a tag.
    pub fn texts(&self) -> impl Iterator<Item = (Box<str>, Box<str>)> {
        let spelled = self.factors().filter(|(_, texts, _)| texts.words(CHARACTERS).next().is_some());
        spelled.flat_map(|(tags, texts, _)| {
            tags.words(0, None).flat_map(|tag| texts.words(CHARACTERS).map(move |text| (spell(&text), spell(&tag))))
        })
    }
}
