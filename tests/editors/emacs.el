;;; Drives the server through Eglot, with the shipped mode.  -*- lexical-binding: t -*-

(require 'ert)
(require 'moggi-mode)

(defun await (condition)
  (with-timeout (60 (ert-fail (list "waited in vain for" condition)))
    (while (not (funcall condition))
      (accept-process-output nil 0.05))))

(defun go (word)
  (goto-char (point-min))
  (search-forward word)
  (goto-char (match-beginning 0)))

(defun sync ()
  "Sends the changes, which Eglot otherwise does when Emacs is idle."
  (eglot--signal-textDocument/didChange))

(ert-deftest moggi-with-eglot ()
  (let ((coding-system-for-write 'utf-8-dos))
    (write-region "-- Twice as much.\ndef double (n: Int) = n * 2\n" nil "library.mog")
    (write-region ":load library.mog\ndef pair = (\"😀--\", doubel 2) -- \"\n(\\(n: Int). n) pair.2\n"
                  nil "main.mog"))
  (find-file "main.mog")
  (run-hooks 'post-command-hook)
  (await #'eglot-managed-p)

  (font-lock-ensure)
  (pcase-dolist (`(,word ,face) '(("def" font-lock-keyword-face) ("😀" font-lock-string-face)
                                  ("doubel" nil) ("\"\n" font-lock-comment-face) ("pair.2" nil)))
    (go word)
    (should (eq (get-text-property (point) 'face) face)))
  (check-parens)

  (flymake-start)
  (await #'flymake-diagnostics)
  (go "doubel")
  (should (= (flymake-diagnostic-beg (car (flymake-diagnostics))) (point)))
  (cl-letf (((symbol-function 'completing-read) (lambda (_ choices &rest _) (caar choices))))
    (eglot-code-actions (point) (point) "quickfix" t))
  (go "double 2")
  (sync)
  (await (lambda () (not (flymake-diagnostics))))

  (let (hover)
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq hover text)))
    (await (lambda () hover))
    (should (string-match-p "double : Int -> Int" hover)))

  (cl-letf (((symbol-function 'y-or-n-p) #'always))
    (eglot-rename "twice"))
  (go "twice 2")
  (sync)
  (with-current-buffer "library.mog"
    (should (string-match-p "def twice" (buffer-string)))
    (sync))
  (xref-find-definitions "twice")
  (should (equal (buffer-name) "library.mog"))
  (should (looking-at "twice"))

  (goto-char (point-max))
  (insert "twi")
  (completion-at-point)
  (should (looking-back "^twice" nil))
  (insert " (\\lamb")
  (completion-at-point)
  (should (looking-back " (λ" nil)))
