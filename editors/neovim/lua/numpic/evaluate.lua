--- `:NumpicEval` and `:NumpicTry`.
local M = {}
local server = require("numpic.server")
local position = server.position

---@class numpic.Answer
---@field items? { type: string, value: string }[]
---@field omitted? integer
---@field error? { code: string, message: string }
---@field unknown? string
---@field note? string

---@param answer numpic.Answer
local function show(answer)
  local note = answer.note and " · " .. answer.note or ""
  if answer.error then
    vim.notify(answer.error.code .. ": " .. answer.error.message .. note, vim.log.levels.WARN)
  elseif answer.unknown then
    vim.notify("Unknown: " .. answer.unknown .. note)
  else
    local items = vim.tbl_map(function(item)
      return ("%s (%s)"):format(item.value, item.type)
    end, answer.items)
    items[#items + 1] = answer.omitted and ("and %d more"):format(answer.omitted)
    vim.notify((#items > 0 and table.concat(items, ", ") or "The empty sequence") .. note)
  end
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
  if command.args ~= "" and #require("numpic").clients(vim.api.nvim_get_current_buf()) == 0 then
    return evaluate_alone(command.args)
  end
  local what = command.args ~= "" and { expression = command.args } or { range = range_of(command) }
  server.ask("numpic/evaluate", vim.tbl_extend("error", server.here(), what), show)
end

---@param value string
function M.try(value)
  server.ask("numpic/try", vim.tbl_extend("error", server.here(), { value = value }), function(trial)
    if trial and trial.result then
      vim.notify(("%s → %s"):format(value, trial.result))
    else
      server.warn(trial and trial.problem or "there is no formatting call on this line")
    end
  end)
end

return M
