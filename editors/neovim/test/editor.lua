-- Drives a real Neovim that has the plugin loaded.
local is_recent = vim.fn.has("nvim-0.11") == 1
local failures = 0
vim.o.hidden = true
vim.o.showmode = false

local function eventually(what, probe)
  local found
  assert(vim.wait(30000, function()
    found = probe()
    return found and true or false
  end, 20), "never saw " .. what)
  return found
end

local function test(name, applies, body)
  local passed, failure = true, nil
  if applies then
    passed, failure = pcall(body)
  end
  failures = failures + (passed and 0 or 1)
  io.stdout:write(("%s %s\n"):format(not applies and "skipped" or passed and "ok" or "FAILED " .. failure, name))
end

local function open(name, lines)
  vim.fn.writefile(lines, name)
  vim.cmd("edit " .. name)
  eventually("the server", function()
    local client = require("numpic").clients(vim.api.nvim_get_current_buf())[1]
    return client and client.initialized
  end)
end

local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
end

local function diagnostic()
  return eventually("a diagnostic", function()
    return vim.diagnostic.get(0)[1]
  end)
end

local function hover(text)
  go_to(text)
  vim.lsp.buf.hover()
  local window = eventually("a hover", function()
    return vim.tbl_filter(function(window)
      return vim.api.nvim_win_get_config(window).relative ~= ""
    end, vim.api.nvim_list_wins())[1]
  end)
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
  vim.api.nvim_win_close(window, true)
  return table.concat(lines, "\n")
end

local function contains(text, part)
  assert(text:find(part, 1, true), ("%q is not in %q"):format(part, text))
end

local function message_of(command)
  local message
  vim.notify = function(text)
    message = text
  end
  vim.cmd(command)
  return eventually("a message", function()
    return message
  end)
end

local CALLS = "format-number(price, '#,##0.00'), '😀', format-number(tax, '#.##0,00')"
local FILES = {
  ["a.xq"] = { CALLS },
  ["a.XSL"] = {
    '<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:template match="/">',
    '<xsl:value-of select="' .. CALLS .. '"/></xsl:template></xsl:stylesheet>',
  },
  ["a.sch"] = {
    '<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern><rule context="a">',
    '<let name="v" value="' .. CALLS .. '"/></rule></pattern></schema>',
  },
}

for name, lines in pairs(FILES) do
  test(name .. ": a diagnostic at the character, and a hover", true, function()
    open(name, lines)
    local found = diagnostic()
    assert(found.code == "FODF1310" or found.user_data.lsp.code == "FODF1310")
    assert(found.col == lines[#lines]:find("0,00", 1, true) - 1 and found.end_col == found.col + 1, found.col)
    contains(hover("#,##0.00"), "1,234.50")
  end)

  test(name .. ": an inlay hint, and a quick fix", is_recent, function()
    local hint = eventually("an inlay hint", function()
      return vim.lsp.inlay_hint.get({ bufnr = 0 })[1]
    end)
    contains(hint.inlay_hint.label, "→ 1,234.50")
    go_to("0,00")
    vim.lsp.buf.code_action({
      apply = true,
      filter = function(action)
        return action.isPreferred
      end,
    })
    eventually("the diagnostic go", function()
      return #vim.diagnostic.get(0) == 0
    end)
  end)
end

test("the file type of Schematron", true, function()
  assert(vim.fn.getbufvar("a.sch", "&filetype") == "schematron")
end)

test("markup in a picture stays text", true, function()
  open("b.xq", { "format-number(a, '`|<b>[x](y) 0')" })
  contains(hover("format-number"), "`|<b>[x](y) 0")
end)

test("completion goes on from what is typed", true, function()
  for index, case in ipairs({
    { "1 + format-d", "A", "1 + format-date" },
    { "format-date(@a, '[M')", "fMa", "format-date(@a, '[M]')" },
    { "format-date(@a, '[D] [MN')", "fNa", "format-date(@a, '[D] [MNn]')" },
  }) do
    open(("complete-%d.xq"):format(index), { case[1] })
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    -- The answer comes while Neovim waits in Insert mode.
    local timer = vim.loop.new_timer()
    local deadline = vim.loop.now() + 10000
    timer:start(50, 50, vim.schedule_wrap(function()
      if not timer:is_closing() and (vim.fn.getline(1) ~= case[1] or vim.loop.now() > deadline) then
        timer:close()
        vim.api.nvim_input("<Esc>")
      end
    end))
    local keys = vim.api.nvim_replace_termcodes("0" .. case[2] .. "<C-x><C-o>", true, false, true)
    vim.api.nvim_feedkeys(keys, "x!", false)
    assert(vim.fn.getline(1) == case[3], vim.fn.getline(1))
  end
end)

test(":NumpicEval", true, function()
  open("c.xq", { "let $n := 4 return ('😀é', $n div 8 + 1)" })
  assert(message_of("NumpicEval 1 div 4") == "0.25 (xs:decimal)")
  contains(message_of("NumpicEval 1 div 0"), "FOAR0001")
  contains(message_of("NumpicEval"), "1.5 (xs:decimal)")
  go_to("$n div")
  vim.cmd("normal! vf8\27")
  assert(message_of("'<,'>NumpicEval") == "0.5 (xs:decimal)")
  vim.cmd("enew")
  assert(message_of("NumpicEval 2 * 3") == "6 (xs:integer)")
end)

test("the queries load, and pictures are injected", is_recent, function()
  vim.opt.runtimepath:append(vim.fn.getcwd())
  local source = "format-number(1, '0.0'), 1 => fn:format-integer('w'), format-date($d, \"[Y]\"), f(1, '0')"
  for _, language in ipairs({ "xpath", "xquery" }) do
    local parser, found = vim.treesitter.get_string_parser(source, language), {}
    parser:parse(true)
    assert(vim.treesitter.query.get(language, "highlights"))
    for name, child in pairs(parser:children()) do
      assert(vim.treesitter.query.get(name, "highlights") and #child:trees() == 1)
      found[name] = vim.treesitter.get_node_text(child:trees()[1]:root(), source)
    end
    local expected = { number_picture = "0.0", integer_picture = "w", date_picture = "[Y]" }
    assert(vim.deep_equal(found, expected), vim.inspect(found))
  end
end)

test(":checkhealth", true, function()
  vim.cmd("checkhealth numpic")
  local report = table.concat(vim.fn.getline(1, "$"), "\n")
  assert(report:find("OK.? numpic %d") and not report:find("ERROR"), report)
end)

vim.cmd(failures == 0 and "qall!" or "cquit")
