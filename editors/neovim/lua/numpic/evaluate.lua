--- `:NumpicEval`.
local M = {}

---@class numpic.Answer
---@field items? { type: string, value: string }[]
---@field omitted? integer
---@field error? { code: string, message: string }
---@field unknown? string

---@param answer numpic.Answer
local function show(answer)
  if answer.error then
    vim.notify(answer.error.code .. ": " .. answer.error.message, vim.log.levels.WARN)
  elseif answer.unknown then
    vim.notify("Unknown: " .. answer.unknown)
  else
    local items = vim.tbl_map(function(item)
      return ("%s (%s)"):format(item.value, item.type)
    end, answer.items)
    items[#items + 1] = answer.omitted and ("and %d more"):format(answer.omitted)
    vim.notify(#items > 0 and table.concat(items, ", ") or "The empty sequence")
  end
end

--- The protocol's position of a line, counted from 1, and the number of bytes before it in that line.
---@param line integer
---@param bytes integer
---@return { line: integer, character: integer }
local function position(line, bytes)
  local before = vim.fn.getline(line):sub(1, bytes)
  local _, characters = before:gsub("[^\128-\191]", "")
  local _, astral = before:gsub("[\240-\247]", "")
  return { line = line - 1, character = characters + astral }
end

--- The characters that are selected, or else the lines of the command's range, or else the cursor.
---@param command table
---@return table
local function range_of(command)
  local first, last = vim.fn.getpos("'<"), vim.fn.getpos("'>")
  if command.range == 0 then
    local cursor = position(vim.fn.line("."), vim.fn.col(".") - 1)
    return { start = cursor, ["end"] = cursor }
  elseif vim.fn.visualmode() == "v" and first[2] == command.line1 and last[2] == command.line2 then
    -- A character counts once its first byte does.
    return { start = position(first[2], first[3] - 1), ["end"] = position(last[2], last[3]) }
  end
  return { start = position(command.line1, 0), ["end"] = position(command.line2, #vim.fn.getline(command.line2)) }
end

---@param expression string
local function evaluate_alone(expression)
  local program = require("numpic").program()
  if vim.fn.executable(program) == 0 then
    return vim.notify("numpic is not installed; see :checkhealth numpic", vim.log.levels.WARN)
  end
  local output = vim.fn.system({ program, "eval", "--format", "json", "-" }, expression)
  local is_json, answer = pcall(vim.json.decode, output)
  show(is_json and answer or { unknown = output })
end

---@param command table The argument of a user command
function M.run(command)
  local buffer = vim.api.nvim_get_current_buf()
  local client = require("numpic").clients(buffer)[1]
  if not client and command.args ~= "" then
    return evaluate_alone(command.args)
  elseif not client then
    return vim.notify("numpic is not attached to this buffer; see :checkhealth numpic", vim.log.levels.WARN)
  end
  local params = command.args ~= "" and { expression = command.args }
    or { textDocument = { uri = vim.uri_from_bufnr(buffer) }, range = range_of(command) }
  local function answered(failure, answer)
    show(answer or { unknown = failure.message })
  end
  if vim.fn.has("nvim-0.11") == 1 then
    client:request("numpic/evaluate", params, answered, buffer)
  else
    client.request("numpic/evaluate", params, answered, buffer)
  end
end

return M
