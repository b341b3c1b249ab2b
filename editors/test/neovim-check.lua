-- What the Neovim tests share.

local check = {}

function check.wait_for(what, condition)
  if not vim.wait(20000, condition, 20) then
    error(("timed out waiting for %s; diagnostics: %s"):format(what, vim.inspect(vim.diagnostic.get())), 0)
  end
  io.write("ok: ", what, "\n")
end

-- Runs the test once Neovim has started, and quits with its status.
function check.run(test)
  vim.schedule(function()
    local passed, problem = pcall(test)
    if not passed then
      io.stderr:write(problem, "\n")
    end
    vim.cmd(passed and "quitall!" or "cquit!")
  end)
end

return check
