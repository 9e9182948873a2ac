runtime! syntax/xquery.vim
