-- Starts `moggi lsp` for .mog files. `vim.g.moggi_command` may name the program and its flags.

local client_id

local function client(buffer)
  if not (client_id and vim.lsp.get_client_by_id(client_id)) then
    local config = {
      name = "moggi",
      cmd = vim.g.moggi_command or { "moggi", "lsp" },
      root_dir = vim.fn.getcwd(),
    }
    -- Neovim 0.7 lacks `vim.lsp.start`.
    if vim.lsp.start then
      client_id = vim.lsp.start(config, { bufnr = buffer })
    else
      client_id = vim.lsp.start_client(config)
    end
  end
  return client_id
end

local function attach(event)
  local buffer = event.buf
  vim.bo[buffer].commentstring = "-- %s"
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  local id = client(buffer)
  if not id then
    return
  end
  vim.lsp.buf_attach_client(buffer, id)

  local keys = {
    K = vim.lsp.buf.hover,
    gd = vim.lsp.buf.definition,
    grr = vim.lsp.buf.references,
    grn = vim.lsp.buf.rename,
    gra = vim.lsp.buf.code_action,
  }
  for key, action in pairs(keys) do
    vim.keymap.set("n", key, action, { buffer = buffer })
  end
  local on_selection = vim.lsp.buf.range_code_action and ":<C-U>lua vim.lsp.buf.range_code_action()<CR>"
  vim.keymap.set("x", "gra", on_selection or vim.lsp.buf.code_action, { buffer = buffer })
end

local group = vim.api.nvim_create_augroup("moggi", {})
vim.api.nvim_create_autocmd({ "BufNewFile", "BufRead" }, {
  group = group,
  pattern = "*.mog",
  command = "set filetype=moggi",
})
vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = "moggi",
  callback = attach,
})
