type Characters<Text> = Text extends `${infer First}${infer Rest}` ? First | Characters<Rest> : never
type Letter = Characters<'abcdefghijklmnopqrstuvwxyz'>
type NameStart = Letter | Uppercase<Letter> | '_'
type NameCharacter = NameStart | Characters<'0123456789'>

type LeadingName<
  Text,
  Name extends string = '',
> = Text extends `${infer First extends NameCharacter}${infer Rest}`
  ? LeadingName<Rest, `${Name}${First}`>
  : Name

type IfName<Name> = Name extends `${NameStart}${string}` ? Name : never

type BraceNames<Text> = Text extends `${string}{${infer Name}}${infer Rest}`
  ? IfName<Name> | BraceNames<Rest>
  : never

type ColonNames<Text> = Text extends `${string}/:${infer Rest}`
  ? IfName<LeadingName<Rest>> | ColonNames<Rest>
  : never

/** The `params` that a URL pattern gives: `{ id: string }` for `'/users/{id}'`. */
export type ParamsOf<Url> = Url extends string
  ? string extends Url
    ? Record<string, string>
    : { [Name in BraceNames<Url> | ColonNames<`/${Url}`>]: string }
  : Record<string, string>
