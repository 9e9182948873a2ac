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
  ["a.xhtml"] = {
    '<html xmlns:xf="http://www.w3.org/2002/xforms">',
    '<xf:output value="' .. CALLS .. '"/></html>',
  },
  ["a.xpl"] = {
    '<p:declare-step xmlns:p="http://www.w3.org/ns/xproc" version="3.0">',
    '<p:variable name="v" select="' .. CALLS .. '"/></p:declare-step>',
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
    contains(hint.inlay_hint.label, "1234.5 → 1,234.50")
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
  -- A Neovim with snippets shows only the name, and adds the brackets when the item is accepted.
  local has_snippets = vim.lsp.protocol.make_client_capabilities().textDocument.completion.completionItem.snippetSupport
  for index, case in ipairs({
    { "1 + format-d", "A", has_snippets and "1 + format-date" or "1 + format-date()" },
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

test(":NumpicTry", true, function()
  open("d.xq", { "format-number(a, '#,##0.00')" })
  assert(message_of("NumpicTry 9876.5") == "9876.5 → 9,876.50")
end)

test(":NumpicPicture", true, function()
  open("e.xq", { "format-number(a, '0')" })
  vim.cmd("NumpicPicture 1234.5 1,234.50 | -7 (7.00)")
  assert(vim.wait(5000, function()
    return vim.fn.getline(1) == 'format-number(a, "#,##0.00;(#,##0.00)")'
  end))
end)

local function read(name)
  return table.concat(vim.fn.readfile(name), "\n")
end

--- Waits until the hints or the lenses of the current buffer have a text.
local function see(kind, text)
  eventually(text, function()
    local buffer = (kind == "hint" or vim.lsp.codelens.enable) and { bufnr = 0 } or 0
    local all = vim.lsp[kind == "hint" and "inlay_hint" or "codelens"].get(buffer)
    return vim.inspect(all):find(text, 1, true)
  end)
end

local function see_in_hover(at, text)
  eventually(text, function()
    return hover(at):find(text, 1, true)
  end)
end

vim.ui.select = function(items, _, chosen)
  chosen(items[1], 1)
end

test("an input is picked, and its values are shown", true, function()
  vim.fn.mkdir("in", "p")
  vim.fn.writefile({ "<bill>", "<total>1234.5</total>", "</bill>" }, "in/bill.xml")
  vim.fn.writefile({ "<bill/>" }, "in/empty.xml")
  open("bill.xsl", {
    '<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:template match="bill">',
    [[<xsl:value-of select="format-number(total * 2, '#,##0.00')"/></xsl:template></xsl:stylesheet>]],
  })
  see("lens", "Run on bill.xml")
  vim.api.nvim_buf_set_lines(0, 2, 2, false, { "<!-- edited -->" })
  vim.wait(300)
  vim.cmd("NumpicInput")
  see("lens", "Input: bill.xml")
  see_in_hover("format-number", '"2,469.00"')
  if is_recent then
    see("hint", "→ 2,469.00")
  end
end)

test("an edit of the input changes them, also in a hidden buffer", true, function()
  vim.cmd("edit in/bill.xml")
  see_in_hover("1234.5", "total * 2")
  vim.api.nvim_buf_set_lines(0, 1, 2, false, { "<total>21</total>" })
  see_in_hover("21", "42")
  vim.cmd("buffer bill.xsl")
  see_in_hover("format-number", '"42.00"')
  assert(message_of("NumpicEval total + 1") == "22 (xs:double) · on bill.xml:1")
  if is_recent then
    see("hint", "→ 42.00")
  end
end)

test("the input is saved, and a witness opens as a diff", true, function()
  see("lens", "Save to numpic.toml")
  vim.fn.writefile({ "# ours" }, "numpic.toml")
  vim.cmd("NumpicSave")
  eventually("the input in numpic.toml", function()
    return read("numpic.toml"):find('^# ours\n.*"in/bill.xml"')
  end)
  vim.fn.writefile({
    '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="bill"><xs:complexType><xs:sequence>',
    '<xs:element name="total" type="xs:byte" minOccurs="0"/></xs:sequence></xs:complexType></xs:element></xs:schema>',
  }, "bill.xsd")
  vim.fn.writefile({ 'schemas = ["bill.xsd"]', 'inputs = ["in/bill.xml"]' }, "numpic.toml")
  vim.cmd("write")
  vim.cmd("NumpicProbe")
  eventually("a diff", function()
    return vim.wo.diff
  end)
  assert(not table.concat(vim.fn.getline(1, "$")):find("total"))
  vim.cmd("wincmd h")
  assert(vim.wo.diff and vim.fn.getline(2) == "<total>21</total>")
  vim.cmd("tabclose")
  see("lens", "Witness: this prints NaN")
  vim.fn.delete("numpic.toml")
  -- The next Neovim runs in this folder, and would not offer an input that the schema refuses.
  vim.fn.delete("bill.xsd")
end)

test("an open invoice shows a rule at its amount, and the fix clears it", true, function()
  vim.fn.writefile({
    '<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"><pattern><rule context="order">',
    '<assert id="SUM-1" test="xs:decimal(total) = sum(part/xs:decimal(.))">The total is the sum.</assert>',
    "</rule></pattern></schema>",
  }, "order.sch")
  open("order.xml", {
    '<?xml-model href="order.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>',
    "<order><part>10.10</part><part>20.20</part>",
    "<total>31.00</total></order>",
  })
  local found = diagnostic()
  assert(found.lnum == 2 and found.col == 7 and found.end_col == 12, vim.inspect(found))
  contains(found.message, "total is 31.00, and the rule wants 30.3: it is 0.7 too high.")
  go_to("31.00")
  vim.lsp.buf.code_action()
  eventually("the wanted value, and no diagnostic", function()
    return vim.fn.getline(3) == "<total>30.30</total></order>" and #vim.diagnostic.get(0) == 0
  end)
  see("lens", "0 of 1 test fired")
  vim.fn.delete("order.sch")
end)

test(":help numpic", true, function()
  for _, topic in ipairs({ "numpic", ":NumpicInput" }) do
    vim.cmd("help " .. topic)
    assert(vim.fn.expand("%:t") == "numpic.txt")
  end
  vim.fn.mkdir("doc", "p")
  vim.fn.writefile(vim.fn.getline(1, "$"), "doc/numpic.txt")
  vim.cmd("helptags doc")
  assert(read("doc/tags") == read(vim.fn.expand("%:h") .. "/tags"), "run :helptags on the plugin's doc folder")
  vim.cmd("helpclose")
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
