--- `:NumpicProbe` and `:NumpicWitness`.
local M = {}
local server = require("numpic.server")

---@class numpic.Finding
---@field location { uri: string, range: table }
---@field message string
---@field input string
---@field witness string

--- Those of the latest probe.
---@type numpic.Finding[]
local findings = {}

---@type fun()?
local cancel

---@param uri string
---@return string
local function escaped(uri)
  return vim.fn.fnameescape(vim.uri_to_fname(uri))
end

--- Shows it in a tab of its own, as a diff against its input.
---@param finding numpic.Finding
function M.open(finding)
  vim.cmd("tabedit " .. escaped(finding.input))
  vim.cmd("rightbelow vertical diffsplit " .. escaped(finding.witness))
  vim.cmd("silent! normal! gg]c")
end

---@param finding numpic.Finding
---@return string
local function describe(finding)
  local name = vim.fn.fnamemodify(vim.uri_to_fname(finding.location.uri), ":t")
  return ("%s:%d: %s"):format(name, finding.location.range.start.line + 1, finding.message)
end

function M.choose()
  if #findings == 0 then
    return server.warn("there is no witness; :NumpicProbe looks for some")
  end
  vim.ui.select(findings, { prompt = "Open a witness:", format_item = describe }, function(finding)
    if finding then
      M.open(finding)
    end
  end)
end

function M.stop()
  if cancel then
    cancel()
    cancel = nil
  end
end

function M.start()
  findings = {}
  cancel = server.ask("numpic/probe", server.here(), function(outcome)
    findings, cancel = outcome.findings, nil
    vim.notify(outcome.summary)
    if #findings > 0 then
      M.choose()
    end
  end)
end

--- Echoes how far a probe has come, and passes all progress on.
---@param failure table?
---@param params { token: string|integer, value: table }
---@param ... any
function M.on_progress(failure, params, ...)
  if tostring(params.token):find("^numpic/probe/") and params.value.kind == "report" then
    vim.api.nvim_echo({ { ("Probing: %s; :NumpicProbe! stops it"):format(params.value.message) } }, false, {})
  end
  vim.lsp.handlers["$/progress"](failure, params, ...)
end

return M
