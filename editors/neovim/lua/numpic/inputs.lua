--- `:NumpicInput`.
local M = {}
local server = require("numpic.server")

---@class numpic.Input
---@field uri string
---@field label string
---@field configured boolean
---@field current boolean

---@param input numpic.Input
---@return string
local function describe(input)
  return input.label .. (input.current and " (current)" or input.configured and " (configured)" or "")
end

--- Offers the documents that fit the current buffer.
function M.choose()
  local buffer = vim.api.nvim_get_current_buf()
  server.ask("numpic/inputs", server.here(), function(inputs)
    if #inputs == 0 then
      return server.warn("no XML file of the workspace fits this file; name one, as in :NumpicInput bill.xml")
    end
    vim.ui.select(inputs, { prompt = "Run this file on:", format_item = describe }, function(input)
      if input then
        vim.api.nvim_buf_call(buffer, function()
          server.execute("numpic.useInput", input.uri)
        end)
      end
    end)
  end)
end

---@param command table The argument of a user command
function M.run(command)
  if command.bang then
    server.execute("numpic.useInput")
  elseif command.args ~= "" then
    server.execute("numpic.useInput", vim.uri_from_fname(vim.fn.fnamemodify(command.args, ":p")))
  else
    M.choose()
  end
end

return M
