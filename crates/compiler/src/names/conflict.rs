//! Whether a symbol can take a new name.

use super::{Declarations, Names, Symbol, SymbolKind};

impl Names<'_> {
    /// What is already called `name` and would clash with `symbol`, hide it, or be hidden by it.
    pub fn conflict(&self, symbol: Symbol, name: &str) -> Option<Symbol> {
        let other_in = |declarations: &Declarations<'_>| {
            (declarations.get(symbol.kind, name)).filter(|other| *other != symbol)
        };
        let outer = other_in(&self.top_level);
        if symbol.task.is_none() && (outer.is_some() || symbol.kind != SymbolKind::Constant) {
            return outer;
        }
        self.files.iter().find_map(|file| {
            file.tasks().find_map(|block| {
                let is_used = |wanted: &Symbol| {
                    let mentions = self.mentions(file, block.body);
                    mentions.iter().any(|mention| mention.symbol == *wanted)
                };
                let inner = || other_in(&Declarations::of_task(file, block));
                match symbol.task {
                    None => inner().filter(|_| is_used(&symbol)),
                    Some(task) if task == file.id.at(block.name.span) => {
                        inner().or(outer.filter(is_used))
                    }
                    Some(_) => None,
                }
            })
        })
    }
}
