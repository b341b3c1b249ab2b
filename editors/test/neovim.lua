-- Runs inside a headless Neovim that has loaded editors/neovim and opened perception.dag.

local check = dofile(vim.env.PLUGIN .. "/../test/neovim-check.lua")
local wait_for = check.wait_for

local function inspect_word(word)
  local line, column = unpack(vim.fn.searchpos(word, "nw"))
  return vim.inspect_pos(0, line - 1, column - 1)
end

local function any(items, field, value)
  return vim.iter(items):any(function(item)
    return (item.opts or item)[field] == value
  end)
end

local function is_critical(word)
  vim.cmd.redraw()
  return any(inspect_word(word).semantic_tokens, "hl_group", "@lsp.mod.critical.dag")
end

local function run()
  assert(vim.bo.filetype == "dag", "the file type is not detected")
  wait_for("highlighting", function()
    local keyword = inspect_word("^task")
    if vim.env.EXPECT_PARSER then
      vim.treesitter.get_parser():parse()
      return any(keyword.treesitter, "capture", "keyword")
    end
    return any(keyword.syntax, "hl_group", "dagKeyword")
  end)

  wait_for("the longest path to be marked", function()
    return is_critical("lidar:") and not is_critical("tile\\[")
  end)
  assert(vim.api.nvim_get_hl(0, { name = "@lsp.mod.critical.dag" }).bold)
  assert(#vim.diagnostic.get(0) == 0, "the file starts with diagnostics")

  vim.cmd("%substitute/21ms/35ms/")
  wait_for("a deadline error", function()
    return vim.iter(vim.diagnostic.get(0, { severity = "ERROR" })):any(function(diagnostic)
      return diagnostic.source == "dagc" and vim.startswith(diagnostic.code, "deadline-")
    end)
  end)

  vim.cmd("%substitute/35ms/21ms/")
  wait_for("the error to clear", function()
    return #vim.diagnostic.get(0) == 0
  end)
end

check.run(run)
