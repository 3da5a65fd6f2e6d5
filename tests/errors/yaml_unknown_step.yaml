step: monthly
