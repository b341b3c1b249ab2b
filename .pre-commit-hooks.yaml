# A change to a sample file, an import or dagc.toml can break a .dag file that did not change, so the
# check always covers every tracked file.
- id: dagc-check
  name: dagc check
  description: Prove the deadlines and assertions of every tracked .dag file
  entry: dagc check --tracked
  language: rust
  pass_filenames: false
  always_run: true

- id: dagc-fmt
  name: dagc fmt
  description: Format the .dag files of a commit
  entry: dagc fmt --tracked --
  language: rust
  files: (?i)\.dag$
