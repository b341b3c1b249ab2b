-- Runs inside a headless Neovim that has opened main.dag, which imports late.dag.

local check = dofile(vim.env.PLUGIN .. "/../test/neovim-check.lua")
local wait_for = check.wait_for

local function has_errors(count)
  return function()
    return #vim.diagnostic.get(vim.fn.bufadd("late.dag"), { severity = "ERROR" }) == count
  end
end

check.run(function()
  wait_for("an error in a file imported from " .. vim.fs.basename(vim.fn.getcwd()), has_errors(1))
  vim.cmd.edit("late.dag")
  wait_for("that file to be opened", function()
    return #vim.lsp.get_clients({ bufnr = 0 }) == 1
  end)
  -- The messages that follow must neither clear the error nor show it twice.
  vim.wait(1000)
  wait_for("the error to stay", has_errors(1))
  vim.cmd("%substitute/1ms/9ms/")
  wait_for("the error to clear", has_errors(0))
end)
