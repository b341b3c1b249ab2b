//! The sizes past which input is refused, so that no file can exhaust memory or the stack.

/// Bytes in one file.
pub const FILE_BYTES: u64 = 64 << 20;
/// Nodes in one system, with every copy of an array counted.
pub const NODES: u64 = 2_000_000;
/// Edges in one system, with groups and arrays counted as all their pairs.
pub const EDGES: u64 = 20_000_000;
/// Cores of a platform or a task.
pub const CORES: u32 = 65_536;
/// Depth of nested brackets, and of imports.
pub const DEPTH: usize = 64;
/// Syntax errors in one file, past which the rest of it is not read.
pub(crate) const SYNTAX_ERRORS: usize = 200_000;
/// Tokens in one statement: enough for a chain through the most nodes that a system may have.
pub(crate) const STATEMENT_TOKENS: usize = 5_000_000;
/// Arithmetic operators in one file.
pub(crate) const OPERATORS: u64 = 6_500_000;
