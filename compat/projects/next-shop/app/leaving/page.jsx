import { leave } from '../actions.js'

export default function Leaving() {
  return (
    <form action={leave}>
      <button>Leave</button>
    </form>
  )
}
