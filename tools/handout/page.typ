// A handout's page. This is a pandoc template, so a dollar sign marks one of pandoc's variables.
#let name = [$title$]
#set document(title: name)
#set text(size: 10.5pt, lang: "en", region: "gb")
#set page(paper: "a4", margin: 2cm, footer: context text(8.5pt)[mortlib · #name #h(1fr) #counter(page).display()])
#show heading: set block(above: 1.5em, below: 0.8em)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)

// A line of 88 characters fits.
#show raw.where(block: true): set text(8.5pt)
#show raw.where(block: true): it => block(
  width: 100%,
  inset: 6pt,
  fill: if it.lang != none { luma(244) },
  stroke: if it.lang == none { (left: 0.6pt + luma(160)) },
  breakable: it.lines.len() > 12,
  it,
)

// What is too wide is set smaller, down to 7 points. After that a table's cells wrap.
#let fitted(body, largest) = layout(page => {
  let share = 0.99 * page.width / measure(text(largest, body)).width
  let sized = text(calc.max(7pt, calc.min(largest, share * largest)), body)
  block(width: 100%, breakable: measure(sized, width: page.width).height > page.height / 3, sized)
})
#let displayed(equation, tag: none) = grid(columns: (1fr, auto), align: horizon, fitted(equation, 10.5pt), tag)

#set table(inset: (x: 0.5em, y: 0.35em), stroke: (_, y) => (top: if y == 0 { 0.6pt }, bottom: 0.3pt + luma(200)))
#set table.hline(stroke: 0.6pt)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): it => it.body
#show table: it => align(left, it)
#let results(body) = {
  show emph: it => block(sticky: true, text(9.5pt, it))
  show figure.where(kind: table): it => fitted(it.body, 9pt)
  body
}
#let notice(body) = block(width: 100%, inset: 7pt, stroke: 0.8pt, breakable: false, text(9.5pt, body))
#let plot(file, width) = layout(page => align(center, image(file, width: calc.min(width, page.width))))

#block(below: 1.2em, text(19pt, weight: "bold", name))

$body$
