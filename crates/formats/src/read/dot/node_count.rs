//! A count of the nodes in a very large file, before each of them takes hundreds of bytes.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::lexer::{Lexer, Token};
use crate::context::ReadContext;
use crate::message::Result;

/// It counts the nodes that have a `[...]` of their own. Equal hashes only lower the count.
pub(super) fn expect_nodes(text: &str, context: &ReadContext) -> Result<()> {
    let lists = text.bytes().filter(|&byte| byte == b'[').count();
    if context.expect(lists, 0, 0).is_ok() {
        return Ok(());
    }
    let (mut lexer, mut seen) = (Lexer::new(text)?, FxHashSet::default());
    let mut is_port = false;
    while lexer.token != Token::End {
        let (at, token) = (lexer.at, lexer.advance()?);
        // To DAG-scheduling, `i` is no node.
        if let Token::Id(id) = &token
            && lexer.is("[")
            && !is_port
            && id != "i"
        {
            seen.insert(FxBuildHasher.hash_one(id));
            context.expect(seen.len(), 0, at)?;
        }
        is_port = token == Token::Symbol(":");
    }
    Ok(())
}
