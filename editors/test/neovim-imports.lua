-- Runs inside a headless Neovim that has opened main.dag, which imports late.dag.

local function errors_in_late()
  return #vim.diagnostic.get(vim.fn.bufadd("late.dag"), { severity = "ERROR" })
end

local function run()
  local function has_one_error()
    return errors_in_late() == 1
  end
  assert(vim.wait(20000, has_one_error, 20), "the imported file gets no error")
  vim.cmd.edit("late.dag")
  assert(vim.wait(20000, function()
    return #vim.lsp.get_clients({ bufnr = 0 }) == 1
  end, 20))
  -- The error must not be cleared, nor shown twice, by the messages that follow.
  vim.wait(1000)
  assert(vim.wait(20000, has_one_error, 20), ("the opened file has %d errors"):format(errors_in_late()))
  vim.cmd("%substitute/1ms/9ms/")
  assert(vim.wait(20000, function()
    return errors_in_late() == 0
  end, 20), "the error stays")
  io.write("ok: an imported file keeps its error in ", vim.fs.basename(vim.fn.getcwd()), "\n")
end

vim.schedule(function()
  local passed, problem = pcall(run)
  if not passed then
    io.stderr:write(problem, "\n")
  end
  vim.cmd(passed and "quitall!" or "cquit!")
end)
