local M = {}

--- The options in force, once `setup()` has run.
---@type numpic.Options?
M.options = nil

---@param options? numpic.Options
function M.setup(options)
  local defaults = require("numpic.config")
  local given = options or {}
  M.options = vim.tbl_extend("force", defaults, given)
  for _, name in ipairs({ "capabilities", "handlers", "commands" }) do
    M.options[name] = vim.tbl_deep_extend("force", defaults[name], given[name] or {})
  end
  M.options.on_attach = function(client, buffer)
    defaults.on_attach(client, buffer)
    if given.on_attach then
      given.on_attach(client, buffer)
    end
  end
  if vim.fn.executable(M.options.cmd[1]) == 0 then
    local advice = "numpic: `%s` is not installed. Put it on PATH, or pass `cmd` to setup()."
    vim.notify(advice:format(M.options.cmd[1]), vim.log.levels.WARN)
  elseif vim.lsp.enable then
    vim.lsp.config("numpic", M.options)
    vim.lsp.enable("numpic")
  else
    require("numpic.attach").enable(M.options)
  end
end

--- The name or the path of the `numpic` program.
---@return string
function M.program()
  local config = M.options or (vim.lsp.config and vim.lsp.config.numpic) or require("numpic.config")
  return type(config.cmd) == "table" and config.cmd[1] or "numpic"
end

--- The clients of numpic for a buffer, or all of them.
---@param buffer? integer
---@return table[]
function M.clients(buffer)
  return vim.tbl_filter(function(client)
    return client.name == "numpic" and (buffer == nil or vim.lsp.buf_is_attached(buffer, client.id))
  end, (vim.lsp.get_clients or vim.lsp.get_active_clients)())
end

return M
