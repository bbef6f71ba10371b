// Lays out the document that dashboard/exports/print/document.py describes. All its words come as data.
#let data = json(bytes(sys.inputs.document))

#let ink = rgb("#1c2529")
#let faint = rgb("#556066")
#let rule = rgb("#c9cdc9")
#let looks = (
  plain: (:),
  strong: (weight: "bold", size: 9.5pt),
  detail: (size: 8pt),
  faint: (size: 8pt, fill: faint),
  alert: (size: 8pt, weight: "bold"),
  bad: (weight: "bold", fill: rgb("#c22a1a")),
  kicker: (size: 8pt, weight: "bold", fill: rgb("#0b6b75")),
  title: (size: 17pt, weight: "bold"),
  lead: (size: 12.5pt, weight: "bold"),
  large: (size: 11pt),
)
#let tones = (plain: ink, good: rgb("#0b6b75"), bad: rgb("#c22a1a"))

#set document(title: data.title)
#set text(font: data.fonts, size: 9pt, fill: ink, ligatures: false, hyphenate: false, dir: ltr)
#set par(leading: 0.5em, spacing: 0.55em)
#set block(spacing: 7pt)
#show heading: set text(size: 11pt)
#show heading: set block(above: 14pt, below: 6pt)
// A very long word may break anywhere, rather than leave its column.
#show regex("\\S{32,}"): word => word.text.clusters().map(box).join()
// A number stays with its unit.
#show regex("\\b\\d[\\d.,]{0,8} (km|m|h \\d+ min|h|min)\\b"): box
#show regex("\\b\\d[\\d.,]{0,8} %"): box

#let badge(one, size: 1em) = box(
  fill: rgb(one.colour),
  inset: (x: 0.3em),
  outset: (y: 0.25em),
  radius: 1.5pt,
  text(size: size, weight: "bold", fill: rgb(one.ink), one.text),
)

#let line-of(one) = {
  set text(..looks.at(one.look))
  par({
    if one.badge != none { badge(one.badge) + h(0.4em) }
    one.text
  })
}
#let lines-of(lines) = lines.map(line-of).join()
#let drawing(svg, ..size) = image(bytes(svg), format: "svg", ..size)

#let kinds = (
  Text: one => block(lines-of(one.lines)),
  Heading: one => heading(one.text),
  Drawing: one => block(drawing(one.svg)),
  Drawings: one => block(grid(columns: one.columns, gutter: one.gap * 1pt, ..one.svgs.map(drawing))),
  Filler: one => block(height: 1fr, width: 100%, if one.svg == none {
    layout(room => [#metadata(room.height.pt())<room>])
  } else { drawing(one.svg) }),
  Cards: one => block(above: 10pt, below: 10pt, table(
    columns: (1fr,) * one.cards.len(),
    stroke: 0.5pt + rule,
    inset: 6pt,
    ..one.cards.map(((label, value, detail, tone)) => {
      par(text(size: 7.5pt, fill: faint, label))
      par(text(size: 13pt, weight: "bold", fill: tones.at(tone), value))
      par(text(size: 7.5pt, fill: faint, detail))
    }),
  )),
  Callout: one => block(
    width: 100%,
    inset: (x: 9pt, y: 8pt),
    fill: rgb(one.colour).lighten(90%),
    stroke: (left: 3pt + rgb(one.colour)),
    lines-of(one.lines),
  ),
  Letterhead: one => grid(
    columns: (1fr, auto),
    column-gutter: 10pt,
    lines-of(one.lines),
    if one.code == none { [] } else {
      link(one.link, grid(
        columns: (80pt, auto),
        column-gutter: 2pt,
        align(right + horizon, text(size: 7.5pt, fill: faint, one.caption)),
        drawing(one.code, width: 76pt),
      ))
    },
  ),
  Table: one => table(
    columns: one.columns.map(column => if column.share == 0 { auto } else { column.share * 1fr }),
    align: one.columns.map(column => if column.is_number { right } else { left }),
    inset: (x, y) => (left: if x == 0 { 0pt } else { 7pt }, y: 4pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + ink } else { 0.4pt + rule }),
    table.header(..one.columns.map(column => text(size: 7.5pt, weight: "bold", fill: faint, column.heading))),
    ..one.rows.flatten().map(cell => table.cell(breakable: cell.is_long, lines-of(cell.lines))),
  ),
)

#for section in data.sections {
  set text(lang: section.language)
  page(
    width: data.paper.at(0) * 1pt,
    height: data.paper.at(1) * 1pt,
    margin: (x: data.margin * 1pt, top: data.margin * 1pt, bottom: 46pt),
    footer: context {
      set text(size: 7.5pt, fill: faint)
      let number = if data.is_whole { [ · #counter(page).display("1/1", both: true)] }
      grid(columns: (1fr, auto), column-gutter: 12pt, section.name, section.stamp + number)
    },
    section.blocks.map(one => kinds.at(one.kind)(one)).join(),
  )
}
