-- Read-only buffers, shown beside the source that they are about.
local api = vim.api

local M = {}

--- The buffer that a command is meant for: the current one, or the source of the current pane.
function M.source()
  return vim.b.wlp4_source or api.nvim_get_current_buf()
end

function M.create(name, filetype)
  local pane = api.nvim_create_buf(false, true)
  api.nvim_buf_set_name(pane, 'wlp4://' .. name)
  vim.bo[pane].modifiable = false
  vim.bo[pane].undolevels = -1
  vim.bo[pane].bufhidden = 'wipe'
  vim.bo[pane].filetype = filetype
  return pane
end

--- Opens a window for the pane unless this tab has one. The cursor stays where it is.
---@param placement vim.api.keyset.win_config
function M.show(pane, source, placement)
  vim.b[pane].wlp4_source = source
  if vim.fn.bufwinid(pane) == -1 then
    local options = vim.wo[api.nvim_open_win(pane, false, placement)][0]
    options.number, options.relativenumber, options.spell = false, false, false
  end
end

--- Replaces the lines from index `first` on, which counts from 0, or back from the end.
function M.write(pane, first, lines)
  vim.bo[pane].modifiable = true
  api.nvim_buf_set_lines(pane, first, -1, false, lines)
  vim.bo[pane].modifiable = false
end

function M.set_title(pane, title)
  for _, window in ipairs(vim.fn.win_findbuf(pane)) do
    vim.wo[window][0].winbar = title:gsub('%%', '%%%%') .. '%<'
  end
end

function M.short_name(source)
  local name = vim.fs.basename(api.nvim_buf_get_name(source))
  return name == '' and '[No Name]' or name
end

return M
