--- Requests to the server, in every version of Neovim.
local M = {}

---@param text string
function M.warn(text)
  vim.notify("numpic: " .. text, vim.log.levels.WARN)
end

--- Calls a method of a client, which before 0.11 takes no `self`.
---@param client table
---@param method string
---@param ... any
---@return any ...
function M.call(client, method, ...)
  if vim.fn.has("nvim-0.11") == 1 then
    return client[method](client, ...)
  end
  return client[method](...)
end

--- The protocol's position of a line, counted from 1, and the number of bytes before it in that line.
---@param line integer
---@param bytes integer
---@return { line: integer, character: integer }
function M.position(line, bytes)
  local before = vim.fn.getline(line):sub(1, bytes)
  local _, characters = before:gsub("[^\128-\191]", "")
  local _, astral = before:gsub("[\240-\247]", "")
  return { line = line - 1, character = characters + astral }
end

--- The current buffer and the cursor, as parameters of a request.
---@return table
function M.here()
  local cursor = M.position(vim.fn.line("."), vim.fn.col(".") - 1)
  return { textDocument = { uri = vim.uri_from_bufnr(0) }, position = cursor }
end

--- Asks the server of the current buffer. A failure is shown, unless the request was cancelled.
---@param method string
---@param params table
---@param answered? fun(answer: any)
---@return fun()? cancel
function M.ask(method, params, answered)
  local CANCELLED = -32800
  local buffer = vim.api.nvim_get_current_buf()
  local client = require("numpic").clients(buffer)[1]
  if not client then
    return M.warn("no server is attached to this buffer; see :checkhealth numpic")
  end
  local _, id = M.call(client, "request", method, params, function(failure, answer)
    if failure and failure.code ~= CANCELLED then
      M.warn(failure.message)
    elseif not failure and answered then
      answered(answer)
    end
  end, buffer)
  return function()
    M.call(client, "cancel_request", id)
  end
end

--- Runs one of the server's commands on the current buffer.
---@param command string
---@param argument? any
function M.execute(command, argument)
  M.ask("workspace/executeCommand", { command = command, arguments = { vim.uri_from_bufnr(0), argument } })
end

return M
