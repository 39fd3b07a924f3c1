;;; moggi-mode.el --- Moggi's monadic calculus, with Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; A major mode for .mog files, which starts `moggi lsp' through Eglot.

;;; Code:

(require 'eglot)

(defvar moggi-command '("moggi" "lsp")
  "The language server and its flags.")

(defvar moggi-mode-syntax-table
  (let ((table (make-syntax-table)))
    (modify-syntax-entry ?' "_" table)
    (dolist (sign '(?+ ?= ?< ?> ?| ?& ?% ?λ ?Λ))
      (modify-syntax-entry sign "." table))
    (modify-syntax-entry ?/ ". 14" table)
    (modify-syntax-entry ?* ". 23" table)
    (modify-syntax-entry ?\n "> b" table)
    table))

(defconst moggi-font-lock-keywords
  `(("^:[a-z]+!?" . font-lock-preprocessor-face)
    (,(regexp-opt '("as" "case" "catch" "const" "def" "else" "forall" "if" "in"
                    "lambda" "let" "mu" "of" "rec" "then" "try" "type")
                  'symbols)
     . font-lock-keyword-face)
    ("^\\(class\\|instance\\|effect\\|monad\\)\\_>" . font-lock-keyword-face)
    (,(regexp-opt '("true" "false") 'symbols) . font-lock-constant-face)
    ("^def +\\(?:rec +\\)?\\(\\_<.+?\\_>\\)" 1 font-lock-function-name-face)
    ("\\_<[[:upper:]].*?\\_>" . font-lock-type-face)
    ("\\?\\?\\?" . font-lock-warning-face)))

(defun moggi--outside-text (offset syntax)
  "SYNTAX for the match at OFFSET, unless that is in a string or a comment."
  (unless (nth 8 (save-excursion (syntax-ppss offset)))
    (string-to-syntax syntax)))

;;;###autoload
(define-derived-mode moggi-mode prog-mode "Moggi"
  "Major mode for Moggi's monadic calculus."
  (setq-local comment-start "-- ")
  (setq-local font-lock-defaults '(moggi-font-lock-keywords))
  ;; A backslash escapes only in a string; elsewhere it is a lambda.
  (setq-local syntax-propertize-function
              (syntax-propertize-rules
               ("\\(-\\)-" (1 (moggi--outside-text (match-beginning 0) "< b")))
               ("\\\\" (0 (moggi--outside-text (match-beginning 0) "."))))))

(add-to-list 'auto-mode-alist '("\\.mog\\'" . moggi-mode))
(add-to-list 'eglot-server-programs (cons 'moggi-mode (lambda (&rest _) moggi-command)))
(add-hook 'moggi-mode-hook #'eglot-ensure)

(provide 'moggi-mode)
;;; moggi-mode.el ends here
