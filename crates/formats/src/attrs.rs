//! The attributes of a node, an edge or a graph, sorted by meaning.

use std::rc::Rc;

use crate::keys::{Role, UnitOf};
use crate::time::Time;
use crate::units::{Amount, WrittenUnit};

/// An attribute that affects timing. Defaults are shared between their nodes.
#[derive(Clone, Debug)]
pub(crate) struct Attr {
    pub(crate) role: Role,
    pub(crate) key: Rc<str>,
    /// Empty where the source unsets the attribute.
    pub(crate) text: Box<str>,
    pub(crate) amount: Option<Amount>,
    pub(crate) at: usize,
}

impl Attr {
    pub(crate) fn new(role: Role, key: impl Into<Rc<str>>, text: &str, at: usize) -> Self {
        Self {
            role,
            key: key.into(),
            text: text.trim().into(),
            amount: Amount::parse(text),
            at,
        }
    }

    /// Applies `unit` unless the value has one of its own.
    pub(crate) fn or_unit(mut self, unit: Option<&WrittenUnit>) -> Self {
        self.amount = self.amount.map(|amount| amount.or_unit(unit));
        self
    }

    pub(crate) fn time(&self) -> Option<Time> {
        self.amount.as_ref().map(|amount| amount.time)
    }

    pub(crate) fn is_bare_number(&self) -> bool {
        self.amount.as_ref().is_some_and(Amount::is_bare)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Attrs(Vec<Rc<Attr>>);

impl Attrs {
    /// Keeps any earlier value of the same key too.
    pub(crate) fn add(&mut self, attr: impl Into<Rc<Attr>>) {
        // Most nodes have one attribute, and there can be millions of nodes.
        if self.0.len() < 4 {
            self.0.reserve_exact(1);
        }
        self.0.push(attr.into());
    }

    /// Replaces any earlier value of the same key.
    pub(crate) fn set(&mut self, attr: impl Into<Rc<Attr>>) {
        let attr = attr.into();
        match self.0.iter_mut().find(|old| old.key == attr.key) {
            Some(old) => *old = attr,
            None => self.add(attr),
        }
    }

    pub(crate) fn set_all(&mut self, newer: &Self) {
        newer.0.iter().for_each(|attr| self.set(Rc::clone(attr)));
    }

    /// Adds the defaults of the keys that it lacks.
    pub(crate) fn add_defaults(&mut self, defaults: &Self) {
        let own = self.0.len();
        for default in &defaults.0 {
            if self.0[..own].iter().all(|attr| attr.key != default.key) {
                self.add(Rc::clone(default));
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn retain(&mut self, mut keep: impl FnMut(&Attr) -> bool) {
        self.0.retain(|attr| keep(attr));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Attr> {
        (self.0.iter().map(Rc::as_ref)).filter(|attr| !attr.text.is_empty())
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = &Attr> {
        self.iter().filter(move |attr| attr.role == role)
    }

    pub(crate) fn first(&self, role: Role) -> Option<&Attr> {
        self.with_role(role).next()
    }

    pub(crate) fn units(&self) -> impl Iterator<Item = &Attr> {
        self.iter()
            .filter(|attr| matches!(attr.role, Role::Unit(_)))
    }

    /// The unit that its attributes give to numbers of this kind.
    pub(crate) fn unit_of(&self, kind: UnitOf) -> Option<WrittenUnit> {
        let attr = (self.first(Role::Unit(kind))).or(self.first(Role::Unit(UnitOf::All)))?;
        WrittenUnit::of_value(&attr.text)
    }

    /// Gives each bare time the unit that `unit_of` finds for it. Returns whether any took one.
    pub(crate) fn apply_units(&mut self, unit_of: impl Fn(UnitOf) -> Option<WrittenUnit>) -> bool {
        let mut is_applied = false;
        for attr in self.0.iter_mut().filter(|attr| attr.is_bare_number()) {
            if let Some(unit) = attr.role.measured_by().and_then(&unit_of) {
                *attr = Attr::clone(attr).or_unit(Some(&unit)).into();
                is_applied = true;
            }
        }
        is_applied
    }

    /// Applies its own unit attributes. Returns whether any number took a unit.
    pub(crate) fn apply_own_units(&mut self) -> bool {
        if self.units().next().is_none() {
            return false;
        }
        let own = self.clone();
        self.apply_units(|kind| own.unit_of(kind))
    }
}
