//! Looks for amounts on which a calculation goes wrong. The search is the same every time, and so
//! is what it finds.

use std::hash::BuildHasher;
use std::sync::{LazyLock, Mutex, PoisonError};

use foldhash::HashMap;
use foldhash::quality::FixedState;
use num_traits::{CheckedDiv, CheckedSub, Signed};

use super::model::{Model, Slot};
use super::term::{Exact, Mode, Term, places_of};

/// What the amounts may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Amounts {
    /// Positive, with two decimals at most.
    Usual,
    /// The same, of either sign.
    Signed,
    /// The first ends in a half after so many decimals.
    HalfAfter(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// Two terms are equal, and the processor finds that they are not.
    MissedEquality(Term, Term),
    /// The processor's verdict on their equality is not the true one.
    WrongVerdict(Term, Term),
    /// The subject of a term changes its result.
    WrongValue(Term),
}

/// The amount for a slot. The first are plain. Later ones have any cents, or by turns end as prices
/// do, which makes for halves.
fn sample(trial: usize, index: usize, slot: Slot, amounts: Amounts) -> Exact {
    // SplitMix64's mixing of the place in the search.
    let mut bits = ((trial as u64) << 16 | index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    let draw = |shift: u32, bound: u64| i128::from((bits >> shift) % bound);
    // Dividing by these gives decimals that end.
    const DIVISORS: [i128; 8] = [8, 40, 80, 160, 200, 400, 800, 4000];
    let units = 1 + draw(20, [3, 20, 100, 1000][trial % 4]);
    let cents = match (slot, amounts) {
        (Slot::Whole, _) => 100 * units,
        (_, Amounts::HalfAfter(places)) if index == 0 => {
            let (scale, units) = (10i128.pow(places + 1), if trial < 2 { 1 } else { units });
            return Exact::new(units * scale + 10 * trial as i128 % scale + 5, scale);
        }
        _ if trial == 0 => 1010 * (index as i128 + 1),
        _ if index > 0 && draw(10, 5) == 0 => 100 * DIVISORS[draw(14, 8) as usize],
        _ if trial % 8 < 4 => 100 * (units - 1) + 1 + draw(40, [100, 20][trial / 8 % 2]),
        _ => {
            100 * units
                + [0, 0, 0, 50, 50, 25, 10 * draw(40, 10), 5 * draw(40, 20)][draw(56, 8) as usize]
        }
    };
    Exact::new(if amounts == Amounts::Signed && index == 0 { -cents } else { cents }, 100)
}

/// Sets one input so that two terms are equal, as if their difference grew evenly with it.
fn solve(left: &Term, right: &Term, inputs: &mut [Exact], slot: usize) -> Option<()> {
    let mut difference_at = |value: Exact| {
        inputs[slot] = value;
        left.value(inputs, Mode::Exact)?
            .exact()?
            .checked_sub(&right.value(inputs, Mode::Exact)?.exact()?)
    };
    let (at_one, at_two) = (difference_at(1.into())?, difference_at(2.into())?);
    let root = Exact::from(1).checked_sub(&at_one.checked_div(&at_two.checked_sub(&at_one)?)?)?;
    (difference_at(root)? == Exact::default()).then_some(())
}

fn attempt(goal: &Goal, slots: &[Slot], amounts: Amounts, trial: usize) -> Option<Vec<Exact>> {
    let is_equal = |left: &Term, right: &Term, inputs: &[Exact], mode| {
        Some(left.value(inputs, mode)?.equals(right.value(inputs, mode)?))
    };
    let mut inputs: Vec<Exact> = slots
        .iter()
        .enumerate()
        .map(|(index, slot)| sample(trial, index, *slot, amounts))
        .collect();
    let goes_wrong = match goal {
        Goal::MissedEquality(left, right) => {
            let solved = slots.len().checked_sub(1 + trial % slots.len().max(1))?;
            solve(left, right, &mut inputs, solved)?;
            let most_places = if slots[solved] == Slot::Whole { 0 } else { 2 };
            let is_usual = places_of(inputs[solved])? <= most_places
                && (inputs[solved].is_positive() || amounts == Amounts::Signed);
            is_usual && !is_equal(left, right, &inputs, Mode::Actual)?
        }
        Goal::WrongVerdict(left, right) => {
            is_equal(left, right, &inputs, Mode::Actual)?
                != is_equal(left, right, &inputs, Mode::Exact)?
        }
        Goal::WrongValue(term) => {
            !term.value(&inputs, Mode::Actual)?.equals(term.value(&inputs, Mode::Repaired)?)
        }
    };
    goes_wrong.then_some(inputs)
}

type Question = (Goal, Vec<Slot>, Amounts);
/// The amounts, if any, and the steps that it took to tell.
type Answer = (Option<Vec<Exact>>, usize);

fn search((goal, slots, amounts): &Question) -> Answer {
    // A half that rounds the wrong way, or a product that comes to whole cents, is much rarer than
    // a sum that is off.
    let (is_rare, size) = match goal {
        Goal::MissedEquality(left, right) => {
            (left.most_places(2).is_none_or(|places| places > 2), left.size() + right.size())
        }
        Goal::WrongValue(term) => (!matches!(amounts, Amounts::HalfAfter(_)), term.size()),
        Goal::WrongVerdict(left, right) => (false, left.size() + right.size()),
    };
    let trials = if is_rare { 3_000 } else { 400 };
    let found =
        (0..trials).find_map(|trial| Some((attempt(goal, slots, *amounts, trial)?, trial + 1)));
    found.map_or((None, trials * size), |(inputs, tried)| (Some(inputs), tried * size))
}

/// A project has many calculations and few shapes of them, so the answers are kept.
fn recall(question: Question) -> Answer {
    const MOST_KEPT: usize = 10_000;
    static ANSWERS: LazyLock<Mutex<HashMap<Question, Answer>>> = LazyLock::new(Mutex::default);
    let answers = || ANSWERS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = answers().get(&question) {
        return known.clone();
    }
    let answer = search(&question);
    let mut answers = answers();
    if answers.len() >= MOST_KEPT {
        answers.clear();
    }
    answers.insert(question, answer.clone());
    answer
}

/// A value for each slot of the model that the goal's terms come from.
pub fn find(goal: Goal, model: &Model, amounts: Amounts) -> Option<Vec<Exact>> {
    let question = (goal, model.slots.clone(), amounts);
    let hash = FixedState::default().hash_one(&question);
    model.semantics.search(model.place.clone()?, hash, || recall(question))?
}

/// "… gives …, not …", for a term that is off from its value in another mode.
pub fn shown(term: &Term, inputs: &[Exact], right: Mode) -> Option<String> {
    const LONGEST: usize = 100;
    let (actual, right) = (term.value(inputs, Mode::Actual)?, term.value(inputs, right)?);
    let written = term.written(inputs);
    let written =
        if written.len() > LONGEST { format!("{}…", &written[..LONGEST]) } else { written };
    (!actual.equals(right)).then(|| format!("{written} gives {actual}, not {right}"))
}
