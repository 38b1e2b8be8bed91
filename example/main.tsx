import { createRoot } from 'react-dom/client'
import { ShopPage } from './shop-page.tsx'

createRoot(document.getElementById('root')!).render(<ShopPage />)
