-- Runs inside a headless Neovim that has opened system.dag.

local check = dofile(vim.env.PLUGIN .. "/../test/neovim-check.lua")
local wait_for = check.wait_for

local function has_hint(label)
  return vim.iter(vim.lsp.inlay_hint.get({ bufnr = 0 })):any(function(hint)
    return hint.inlay_hint.label == label
  end)
end

local function occurrences(text)
  local buffer = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
  return select(2, buffer:gsub(vim.pesc(text), ""))
end

local function errors()
  return vim.diagnostic.get(0, { severity = "ERROR" })
end

local function run()
  wait_for("a pool's load and a latency inline", function()
    return has_hint("42.4% busy") and has_hint("≤ 230ms")
  end)

  vim.fn.search([[camera\.\zstrack]])
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local items = client:request_sync("textDocument/completion", params, 20000).result.items
  assert(#items == 3 and items[1].label == "track", vim.inspect(items))

  vim.lsp.buf.rename("follow")
  wait_for("a step to be renamed with its node", function()
    return occurrences("follow") == 3 and occurrences("track") == 0
  end)

  vim.fn.search([[on \zsgpu]])
  vim.lsp.buf.rename("cuda")
  wait_for("a pool to be renamed", function()
    return occurrences("cuda") == 3 and occurrences("gpu") == 0
  end)

  vim.cmd("global/releases:/delete")
  wait_for("an error without pipelining", function()
    return #errors() > 0
  end)
  vim.api.nvim_win_set_cursor(0, { errors()[1].lnum + 1, errors()[1].col })
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title:find("overlap") ~= nil
    end,
  })
  wait_for("the quick fix to restore it", function()
    return occurrences("releases: pipelined") == 1 and #errors() == 0
  end)
end

check.run(run)
