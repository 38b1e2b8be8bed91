import Link from 'next/link'

export default function Linking() {
  return <Link href="/leaving">Leave</Link>
}
