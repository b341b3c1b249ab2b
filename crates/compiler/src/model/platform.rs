//! The platform as written.

use dagc_analysis::{CorePolicy, Cores, PoolId};

use crate::{Location, Setting};

/// The hardware, and how tasks share it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Platform {
    /// Where the word `platform` stands, in the checked file or in one that it imports.
    pub location: Option<Location>,
    /// The number of cores, if the file or the options give it.
    pub cores: Option<Cores>,
    /// How tasks share cores.
    pub policy: CorePolicy,
    /// The `shared` statement, if there is one.
    pub policy_statement: Option<Location>,
    /// The pools, sorted by name. A [`PoolId`] is an index into them.
    pub pools: Vec<Pool>,
    /// The `cores` statement, unless the options replace it.
    pub(crate) cores_setting: Option<Setting<Cores>>,
}

/// Identical units beside the cores, such as GPUs, which all tasks share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pool {
    /// Its name.
    pub name: String,
    /// Where the name stands.
    pub location: Location,
    /// How many units it has.
    pub units: Setting<Cores>,
}

impl Platform {
    /// The values of `shared`, as they are written.
    pub const POLICIES: &[(&str, CorePolicy)] = &[
        ("partitioned_edf", CorePolicy::PartitionedEdf),
        ("global_edf", CorePolicy::GlobalEdf),
        ("partitioned_fp", CorePolicy::PartitionedFp),
        ("thread_pool", CorePolicy::ThreadPool),
    ];

    /// [`Platform::policy`] as it is written.
    pub fn policy_name(&self) -> &'static str {
        let mut policies = Platform::POLICIES.iter();
        let found = policies.find(|(_, policy)| *policy == self.policy);
        found.map_or("", |(name, _)| name)
    }

    /// The pool with this id.
    pub fn pool(&self, id: PoolId) -> &Pool {
        &self.pools[id.index()]
    }

    /// The pool with this name.
    pub fn find_pool(&self, name: &str) -> Option<PoolId> {
        let at = (self.pools).binary_search_by(|pool| pool.name.as_str().cmp(name));
        Some(PoolId::new(at.ok()? as u32))
    }
}
