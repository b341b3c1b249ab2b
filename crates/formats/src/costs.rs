//! The times that edges take, kept apart so that edges stay small.

use std::cell::RefCell;
use std::num::NonZeroU32;
use std::rc::Rc;

use indexmap::IndexSet;

use crate::units::{Amount, WrittenUnit};

/// An index from 1 into [`Costs`].
#[derive(Clone, Copy)]
pub(crate) struct CostId(NonZeroU32);

/// The edge costs of one file.
pub(crate) struct Costs {
    /// `--unit`
    default_unit: Option<WrittenUnit>,
    /// `None` stands for a cost that is not a time.
    amounts: RefCell<Vec<Option<Amount>>>,
    /// The attributes that the costs come from.
    keys: RefCell<IndexSet<Rc<str>>>,
}

impl Costs {
    pub(crate) fn new(default_unit: Option<WrittenUnit>) -> Self {
        Self {
            default_unit,
            amounts: RefCell::default(),
            keys: RefCell::default(),
        }
    }

    pub(crate) fn clear(&self) {
        self.amounts.take();
        self.keys.take();
    }

    pub(crate) fn add(&self, key: &str, amount: Option<Amount>) -> CostId {
        let mut keys = self.keys.borrow_mut();
        if !keys.contains(key) {
            keys.insert(key.into());
        }
        self.push(amount)
    }

    fn push(&self, amount: Option<Amount>) -> CostId {
        let mut amounts = self.amounts.borrow_mut();
        amounts.push(amount.filter(|amount| !amount.time.is_negative()));
        CostId(NonZeroU32::MIN.saturating_add(amounts.len() as u32 - 1))
    }

    pub(crate) fn get(&self, id: CostId) -> Option<Amount> {
        self.amounts.borrow()[id.0.get() as usize - 1].clone()
    }

    /// Gives a bare cost its graph's unit.
    pub(crate) fn with_unit(&self, id: CostId, unit: &WrittenUnit) -> CostId {
        match self.get(id).filter(Amount::is_bare) {
            Some(bare) => self.push(Some(bare.or_unit(Some(unit)))),
            None => id,
        }
    }

    /// Sorted, because the spellings of one graph list attributes in different orders.
    pub(crate) fn keys(&self) -> Vec<Rc<str>> {
        let mut keys = Vec::from_iter(self.keys.borrow().iter().cloned());
        keys.sort();
        keys
    }

    pub(crate) fn larger(&self, a: Option<CostId>, b: Option<CostId>) -> Option<CostId> {
        self.combine(a, b, |a, b| {
            Some(std::cmp::max_by(a, b, |a, b| a.time.compare(&b.time)))
        })
    }

    pub(crate) fn sum(&self, a: Option<CostId>, b: Option<CostId>) -> Option<CostId> {
        self.combine(a, b, |a, b| {
            let time = a.time.plus(b.time)?;
            Some(Amount { time, ..a })
        })
    }

    /// If either is not a time, or their units do not go together, the result is not a time.
    fn combine(
        &self,
        a: Option<CostId>,
        b: Option<CostId>,
        operation: impl Fn(Amount, Amount) -> Option<Amount>,
    ) -> Option<CostId> {
        let (Some(first), Some(second)) = (a, b) else {
            return a.or(b);
        };
        let combined = self.get(first).zip(self.get(second)).and_then(|(x, y)| {
            let unit = (self.default_unit.as_ref()).filter(|_| !x.is_comparable_to(&y));
            let (x, y) = (x.or_unit(unit), y.or_unit(unit));
            match (x.time.is_zero(), y.time.is_zero()) {
                (true, _) => Some(y),
                (_, true) => Some(x),
                _ if x.is_comparable_to(&y) => operation(x, y),
                _ => None,
            }
        });
        Some(self.push(combined))
    }
}
