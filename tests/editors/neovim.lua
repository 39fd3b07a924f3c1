-- Drives the server through Neovim's own client, with the shipped settings and their keys.

local function await(what, condition)
  assert(vim.wait(60000, condition, 20), "waited in vain for " .. what)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mx", false)
end

local function line(number)
  return vim.fn.getline(number)
end

--- Puts the cursor on a word of a line.
local function go(number, word)
  vim.api.nvim_win_set_cursor(0, { number, line(number):find(word, 1, true) - 1 })
end

local function choose(title)
  vim.ui.select = function(items, options, chosen)
    for _, item in ipairs(items) do
      if options.format_item(item):find(title, 1, true) then
        return chosen(item)
      end
    end
  end
end

local function drive()
  vim.fn.writefile({ "-- Twice as much.", "def double (n: Int) = n * 2" }, "library.mog")
  vim.fn.writefile({ ":load library.mog\r", 'def pair = ("😀", doubel 2)\r', "pair.2\r" }, "main.mog")
  vim.cmd("edit main.mog")
  assert(vim.fn.synIDattr(vim.fn.synID(2, 1, 1), "name") == "moggiKeyword", "colours")

  await("a diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
  local diagnostic = vim.diagnostic.get(0)[1]
  assert(line(2):sub(diagnostic.col + 1, diagnostic.end_col) == "doubel", "its place")

  go(2, "doubel")
  choose("did you mean")
  press("gra")
  await("the fix", function() return line(2) == 'def pair = ("😀", double 2)' end)
  await("no diagnostic", function() return #vim.diagnostic.get(0) == 0 end)

  go(2, "double")
  press("K")
  await("a hover", function() return #vim.api.nvim_list_wins() == 2 end)
  local float = vim.api.nvim_list_wins()[2]
  local hover = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(float), 0, -1, true), "\n")
  assert(hover:find("double : Int -> Int", 1, true) and hover:find("Twice as much"), hover)
  vim.api.nvim_win_close(float, true)

  local shown
  vim.lsp.handlers["window/showMessage"] = function(_, message) shown = message.message end
  go(3, "pair")
  choose("Run")
  press("gra")
  await("a result", function() return shown == "4 : Int" end)
  go(2, "double")
  choose("type of the selection")
  press("vf2gra")
  await("a type", function() return shown == "double 2 : Int" end)

  go(2, "double")
  vim.ui.input = function(_, entered) entered("twice") end
  press("<Esc>grn")
  await("the renaming", function() return line(2) == 'def pair = ("😀", twice 2)' end)

  go(2, "twice")
  -- Neovim tells of the change to the other buffer a moment later.
  await("the library's change", function()
    local answers = vim.lsp.buf_request_sync(0, "textDocument/hover", vim.lsp.util.make_position_params())
    return vim.inspect(answers):find("Twice as much") ~= nil
  end)
  press("gd")
  await("the definition", function() return vim.fn.expand("%:t") == "library.mog" end)
  assert(line(".") == "def twice (n: Int) = n * 2", line("."))
end

local passed, reason = pcall(drive)
io.stdout:write(passed and "neovim: ok\n" or ("neovim: " .. reason .. "\n"))
vim.cmd(passed and "qall!" or "cquit!")
