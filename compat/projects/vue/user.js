import { h, ref, watchEffect } from 'vue'

export const User = {
  props: ['id'],
  setup(props) {
    const name = ref('')
    watchEffect(async () => {
      name.value = await fetch(`/users?id=${props.id}`).then(
        (response) => response.text(),
        () => 'nobody',
      )
    })
    return () => h('p', `Hello, ${name.value}`)
  },
}
