--- `:checkhealth numpic`.
local M = {}

---@param kind "start"|"ok"|"info"|"error"
---@param ... string|string[]
local function report(kind, ...)
  local health = vim.health or require("health")
  local write = health[kind] or health["report_" .. kind]
  write(...)
end

function M.check()
  local numpic = require("numpic")
  local program = numpic.program()
  report("start", "numpic")
  if vim.fn.executable(program) == 1 then
    report("ok", ("%s at %s"):format(vim.trim(vim.fn.system({ program, "--version" })), vim.fn.exepath(program)))
  else
    report("error", ("`%s` is not installed"):format(program), {
      "Install it as numpic's docs/install.md says, or pass `cmd` to setup().",
    })
  end
  report("info", ("Servers running: %d"):format(#numpic.clients()))
  if #vim.api.nvim_get_runtime_file("parser/number_picture.*", false) > 0 then
    report("ok", "The tree-sitter parsers are built")
  else
    report("info", "The optional tree-sitter parsers are not built; see :help numpic-tree-sitter")
  end
end

return M
