//! Headings: the name in one, and the unit that it may carry, as in `fee (%)` or `montant en k€`.

use crate::model::unit::{Type, Unit};
use crate::syntax::ast::Period;

/// A heading without its case, accents, spaces or punctuation.
pub fn normalised(heading: &str) -> String {
    let letters = plain_letters(heading);
    letters.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

fn plain_letters(text: &str) -> String {
    const ACCENTED: [(&str, char); 7] =
        [("àâäá", 'a'), ("éèêë", 'e'), ("îïí", 'i'), ("ôöó", 'o'), ("ùûüú", 'u'), ("ç", 'c'), ("ÿ", 'y')];
    let plain = |c: char| {
        ACCENTED.iter().find(|(accented, _)| !c.is_ascii() && accented.contains(c)).map_or(c, |(_, plain)| *plain)
    };
    text.to_lowercase().chars().filter(|c| !('\u{300}'..='\u{36F}').contains(c)).map(plain).collect()
}

/// One thing that a heading says of its values.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mark {
    /// Parts in so many: 100 for `%`.
    Parts(f64),
    /// 1000 for `en milliers`.
    Multiple(f64),
    /// So many euros: 1000 for `k€`.
    Euros(f64),
    /// A length of time, in months.
    Months(f64),
    /// For each period of so many months.
    Per(f64),
    /// A unit with no sure factor, such as dollars, days or `x1000`.
    Other,
}

/// Multiplying, then dividing, keeps 18 months exactly 1.5 years.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor {
    pub times: f64,
    pub over: f64,
}

impl Factor {
    pub const ONE: Factor = Factor { times: 1.0, over: 1.0 };

    pub fn apply(self, value: f64) -> f64 {
        value * self.times / self.over
    }
}

#[derive(Debug)]
pub struct Heading {
    /// Normalised, and without the unit.
    pub name: String,
    marks: Vec<Mark>,
    /// Whether the unit is set apart by a sign, brackets, `en` or `in`. The last word of `share_pct` is only a clue.
    pub is_explicit: bool,
}

impl Heading {
    pub fn new(text: &str) -> Heading {
        let words = words_of(text);
        let mut name = vec![];
        let mut marks = vec![];
        let mut is_explicit = false;
        let mut at = 0;
        let mut is_apart = false;
        while let Some(word) = words.get(at) {
            let is_lead = ["en", "in"].contains(&word.as_str()) && mark_at(&words, at + 1, true).is_some();
            if is_lead || word == "(" || word == ")" {
                is_apart = word != ")";
                at += 1;
                continue;
            }
            let is_sign = word.contains(SIGNS);
            let follows_unit = is_explicit && !name.is_empty();
            let mark = mark_at(&words, at, is_apart || follows_unit);
            match mark.filter(|(_, length)| is_apart || is_sign || follows_unit || at > 0 && at + length == words.len())
            {
                Some((mark, length)) => {
                    marks.push(mark);
                    is_explicit |= is_apart || is_sign;
                    at += length;
                }
                None => {
                    let is_filler = !marks.is_empty() && ["d", "de", "of"].contains(&word.as_str());
                    name.extend((!is_filler).then_some(word.as_str()));
                    at += 1;
                }
            }
        }
        Heading { name: normalised(&name.join(" ")), marks, is_explicit }
    }

    /// Whether a title, a remark or a cell tells of a unit other than euros and years.
    pub fn rescales(&self) -> bool {
        self.marks.iter().any(|mark| ![Mark::Euros(1.0), Mark::Months(12.0), Mark::Per(12.0)].contains(mark))
    }

    /// Forgets a unit that the rules' own name carries: a column `fee_pct` is meant to hold 0.6 for 0.6%.
    pub fn beyond(mut self, name: &str) -> Heading {
        let own = Heading::new(name).marks;
        self.marks.retain(|mark| !own.contains(mark));
        self
    }

    /// What turns the file's numbers into values of this type; none if the unit does not fit it.
    pub fn factor(&self, value_type: &Type) -> Option<Factor> {
        let unit = if let Type::Amount(unit) = value_type { *unit } else { crate::model::unit::NUMBER };
        let period = if unit.period == Period::Month { 1.0 } else { 12.0 };
        self.marks.iter().try_fold(Factor::ONE, |Factor { times, over }, mark| match (*mark, unit) {
            (Mark::Parts(parts), Unit { money: 0, time: ..=0, .. }) if over == 1.0 => {
                Some(Factor { times, over: parts })
            }
            (Mark::Multiple(size), Unit { time: ..=0, .. }) | (Mark::Euros(size), Unit { money: 1, .. }) => {
                Some(Factor { times: times * size, over })
            }
            (Mark::Months(months), Unit { time: 1, .. }) if months != period => {
                Some(Factor { times: times * months, over: over * period })
            }
            (Mark::Months(months), Unit { time: 1 | -1, .. }) | (Mark::Per(months), Unit { time: -1, .. })
                if months == period =>
            {
                Some(Factor { times, over })
            }
            (Mark::Euros(1.0) | Mark::Months(12.0) | Mark::Per(12.0), Unit { time: 0, .. }) => {
                Some(Factor { times, over })
            }
            // The name of a count or of an instalment may well end in its period.
            (Mark::Months(_) | Mark::Per(_), Unit { time: 0, .. }) if !self.is_explicit => Some(Factor { times, over }),
            _ => None,
        })
    }
}

const SIGNS: [char; 7] = ['%', '‰', '‱', '€', '$', '£', '¥'];

/// Words, signs and brackets. A sign stays with the `k` of `k€`; after a figure, as in `rente 60%`, it is no unit.
fn words_of(text: &str) -> Vec<String> {
    let (mut words, mut word) = (Vec::<String>::new(), String::new());
    for letter in plain_letters(text).replace("%o", "‰").replace("0/00", "‰").chars().chain([' ']) {
        if letter.is_alphanumeric() {
            word.push(letter);
            continue;
        }
        let is_prefix = ["k", "m", "md", "mds", "mn", "bn"].contains(&word.as_str());
        let before = if word.is_empty() { words.last().map_or("", String::as_str) } else { &word };
        let is_figure = letter == '%' && (1..=3).contains(&before.len()) && before.bytes().all(|c| c.is_ascii_digit());
        let mark = match letter {
            '€' | '$' | '£' if is_prefix => Some(format!("{}{letter}", std::mem::take(&mut word))),
            '(' | '[' => Some("(".into()),
            ')' | ']' => Some(")".into()),
            '/' => Some("per".into()),
            _ => (SIGNS.contains(&letter) && !is_figure).then(|| letter.into()),
        };
        words.extend(Some(std::mem::take(&mut word)).filter(|word| !word.is_empty()));
        words.extend(mark);
    }
    words
}

/// The unit that starts at a word, and its number of words. Short or common words count only where they are set apart.
fn mark_at(words: &[String], at: usize, is_apart: bool) -> Option<(Mark, usize)> {
    let word = |ahead: usize| words.get(at + ahead).map_or("", String::as_str);
    let mark = match (word(0), word(1)) {
        ("per" | "par" | "pour", "cent") => return Some((Mark::Parts(100.0), 2)),
        ("per" | "par" | "pour", "mille" | "mil" | "thousand") => return Some((Mark::Parts(1e3), 2)),
        ("basis", "points" | "point") => return Some((Mark::Parts(1e4), 2)),
        ("points" | "point", "de") if word(2) == "base" => return Some((Mark::Parts(1e4), 3)),
        ("per" | "par" | "pour", next) if next.starts_with('1') => {
            let length = 1 + (2..).take_while(|ahead| word(*ahead) == "000").count();
            let digits: String = (1..=length).map(word).collect();
            let is_round = digits.len() > 2 && digits[1..].bytes().all(|digit| digit == b'0');
            return digits.parse().ok().filter(|_| is_round).map(|parts| (Mark::Parts(parts), length + 1));
        }
        ("per" | "par", _) => {
            return match mark_at(words, at + 1, true)? {
                (Mark::Months(months), 1) => Some((Mark::Per(months), 2)),
                _ => None,
            };
        }
        ("%" | "pct" | "percent" | "percentage" | "pourcent" | "pourcentage", _) => Mark::Parts(100.0),
        ("‰" | "permille" | "permil", _) => Mark::Parts(1e3),
        ("‱" | "bp" | "bps" | "pdb", _) => Mark::Parts(1e4),
        ("pb", ")") if at > 0 && words[at - 1] == "(" => Mark::Other,
        ("€" | "eur" | "euro" | "euros", _) => Mark::Euros(1.0),
        ("k€" | "keur" | "keuro" | "keuros", _) => Mark::Euros(1e3),
        ("m€" | "mn€" | "meur" | "meuro" | "meuros", _) => Mark::Euros(1e6),
        ("md€" | "mds€" | "bn€" | "mdeur", _) => Mark::Euros(1e9),
        ("millier" | "milliers" | "thousand" | "thousands", _) => Mark::Multiple(1e3),
        ("million" | "millions", _) => Mark::Multiple(1e6),
        ("milliard" | "milliards" | "billion" | "billions", _) => Mark::Multiple(1e9),
        ("k" | "000" | "000s", _) if is_apart => Mark::Multiple(1e3),
        ("m" | "mn" | "bn" | "md", "eur" | "euros" | "€") => Mark::Other,
        ("m" | "mn" | "bn" | "md" | "j" | "100" | "1000" | "10000" | "100000" | "1e3" | "1e6", _) if is_apart => {
            Mark::Other
        }
        ("mois" | "month" | "months" | "mth" | "mths", _) => Mark::Months(1.0),
        ("trimestre" | "trimestres" | "quarter" | "quarters", _) => Mark::Months(3.0),
        ("semestre" | "semestres", _) => Mark::Months(6.0),
        ("an" | "ans" | "annee" | "annees" | "year" | "years" | "yr" | "yrs", _) => Mark::Months(12.0),
        ("mensuel" | "mensuelle" | "mensuels" | "mensuelles" | "monthly", _) => Mark::Per(1.0),
        ("trimestriel" | "trimestrielle" | "quarterly", _) => Mark::Per(3.0),
        ("annuel" | "annuelle" | "annuels" | "annuelles" | "annual" | "yearly", _) => Mark::Per(12.0),
        ("jours" | "days" | "semaines" | "weeks" | "cents" | "centimes" | "cts" | "x100" | "x1000", _) => Mark::Other,
        ("usd" | "kusd" | "musd" | "gbp" | "chf" | "jpy" | "cad" | "xpf" | "xof" | "dollars" | "francs", _) => {
            Mark::Other
        }
        (other, _) if other.ends_with(['$', '£', '¥']) => Mark::Other,
        _ => return None,
    };
    Some((mark, 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::unit::{MONEY, MONTHS, NUMBER, YEARS};

    #[test]
    fn a_unit_gives_its_factor_or_none_where_it_does_not_fit() {
        let yearly = Unit { time: -1, ..MONEY };
        let cases = [
            ("x (%)", NUMBER, Some(0.01)),
            ("X en %", NUMBER, Some(0.01)),
            ("% x", NUMBER, Some(0.01)),
            ("x [‰]", NUMBER, Some(0.001)),
            ("x (bp)", NUMBER, Some(1e-4)),
            ("x (pour 100 000)", NUMBER, Some(1e-5)),
            ("x (k€)", MONEY, Some(1e3)),
            ("x M€", MONEY, Some(1e6)),
            ("x (en milliers d'euros)", MONEY, Some(1e3)),
            ("x (€'000)", MONEY, Some(1e3)),
            ("x (k€/an)", yearly, Some(1e3)),
            ("x (EUR)", MONEY, Some(1.0)),
            ("x (mois)", YEARS, Some(1.0 / 12.0)),
            ("x en années", MONTHS, Some(12.0)),
            ("x (€/mois)", yearly, None),
            ("x (jours)", YEARS, None),
            ("x ($)", MONEY, None),
            ("x (%)", MONEY, None),
            ("x (x1000)", NUMBER, None),
        ];
        for (text, unit, factor) in cases {
            let heading = Heading::new(text);
            assert!(heading.name == "x" && heading.is_explicit, "{text}: {heading:?}");
            assert_eq!(heading.factor(&Type::Amount(unit)).map(|factor| factor.apply(1.0)), factor, "{text}");
        }
    }

    #[test]
    fn a_figure_or_a_word_of_the_name_is_no_unit() {
        for text in ["rente 60%", "PM 3,5 %", "month", "years_paid", "taux de PB", "prime (TTC)", "in_force", "t1000"] {
            assert!(Heading::new(text).marks.is_empty(), "{text}");
        }
    }
}
