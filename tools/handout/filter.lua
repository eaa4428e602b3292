-- What pandoc must change in a notebook's text on its way to Typst.

local function typst(text)
  return pandoc.RawInline("typst", text)
end

-- Pandoc drops \tag, and the lessons cite the papers' equation numbers.
local function displayed(math)
  if math.mathtype ~= "DisplayMath" then return nil end
  local tags = {}
  math.text = math.text:gsub("\\tag%s*{(.-)}", function(tag)
    table.insert(tags, "(" .. tag .. ")")
    return ""
  end)
  return { typst("#displayed(tag: ["), pandoc.Str(table.concat(tags, ", ")), typst("])["), math, typst("];") }
end

-- Paper cannot follow a link to a notebook or a file.
local function unlinked(link)
  if not link.target:match("^https?:") then return link.content end
end

-- A cell's HTML output is a table with its caption, or else a notice.
local function output(block)
  if block.classes[1] ~= "html-output" then return nil end
  local blocks = pandoc.read(block.text, "html-native_divs").blocks
  local style = block.text:find("<table") and "#results[" or "#notice["
  blocks:insert(1, pandoc.RawBlock("typst", style))
  blocks:insert(pandoc.RawBlock("typst", "]"))
  return blocks
end

-- Typst would drop these, and run the words together.
local function line_break(raw)
  if raw.format == "html" and raw.text:match("^<br") then return pandoc.LineBreak() end
end

return { { Math = displayed, Link = unlinked, CodeBlock = output, RawInline = line_break } }
